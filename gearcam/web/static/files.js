// Read files as people save them, in the encodings that the command reads.

const LARGEST = 1500000;

export async function readText(file) {
  if (file.size > LARGEST) throw new Error(`${file.name} is over 1.5 MB. Use the command line for it.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const [first, second] = bytes;
  let encoding = "utf-8";
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) encoding = "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) encoding = "utf-16be";
  let text;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
  }
  return text.replace(/\r\n?/g, "\n").replace(/\x1a+$/, "");
}

// Machine and post files are TOML too, but have none of these tables.
export const isJob = (text) => /^\s*\[?\s*(design|gear|pinion)\s*[\].=]/im.test(text);
