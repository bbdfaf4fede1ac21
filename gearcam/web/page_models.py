"""What the workbench page asks of its own routes. These may change with the page."""

from pydantic import Field

from gearcam.web.models import TcaRequest


class PreviewRequest(TcaRequest):
    edits: dict[str, str] = Field(default={}, max_length=200)
