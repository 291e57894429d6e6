"""An analyst's Markdown, as HTML for the bulletin and as plain text for a cell."""

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from markupsafe import Markup

# A comment is text with emphasis and lists: it brings in no HTML, image or link.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable(
    ["image", "link", "autolink", "reference"]
)
_BREAKS = {"softbreak": " ", "hardbreak": "\n"}


def as_html(text: str) -> Markup:
    return Markup(_MARKDOWN.render(text))


def as_text(text: str) -> str:
    """A line for each paragraph, heading and item of a list. Emphasis is dropped."""
    return _plain(SyntaxTreeNode(_MARKDOWN.parse(text))).rstrip()


def _plain(node: SyntaxTreeNode) -> str:
    if node.type == "root" or node.children:
        inner = "".join(map(_plain, node.children))
        if node.type == "list_item":
            mark = f"{node.info}." if node.info else "•"
            return f"{mark} " + inner.rstrip().replace("\n", "\n   ") + "\n"
        return inner + "\n" if node.type == "inline" else inner
    return _BREAKS.get(node.type, node.content)
