"""Reads the text back out of each format, without the writers' own code."""

import io
import re
from html.parser import HTMLParser

import docx
import pypdf

_RTF_TOKEN = re.compile(r"\\u(-?\d+)\\'3f|\\([a-z]+)(-?\d+)? ?|\\(.)|([{}])|([^\\{}\n]+)")


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text, self.hidden = [], "", False
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.hidden = tag in {"script", "style"}
        self.text += "\n" * (tag == "br")

    def handle_endtag(self, tag):
        self.hidden = False

    def handle_data(self, data):
        self.text += "" if self.hidden else data


def word_document(contents):
    return docx.Document(io.BytesIO(contents))


def pdf_pages(contents):
    return pypdf.PdfReader(io.BytesIO(contents)).pages


def rtf_text(contents):
    text, depth = "", 0
    for unit, word, _, symbol, brace, letters in _RTF_TOKEN.findall(contents.decode("ascii").rstrip()[1:-1]):
        depth += {"{": 1, "}": -1}.get(brace, 0)
        assert depth >= 0
        text += (
            chr(int(unit) % 65536) if unit else symbol + letters + "\n" * (word in {"line", "par", "cell"})
        )
    assert depth == 0
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le")


def text_of(name, contents):
    if name == "html":
        return Page(contents.decode()).text
    if name == "docx":
        return "\n".join(paragraph.text for paragraph in word_document(contents).element.xpath("//w:p"))
    if name == "pdf":
        return "\n".join(page.extract_text() for page in pdf_pages(contents))
    return rtf_text(contents)


def squeezed(text):
    return "".join(text.split())
