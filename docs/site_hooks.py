"""MkDocs' hooks. They bring into the site what lies outside docs/: README, notebooks, examples, docstrings.

The pages are written to be read in the repository, so their links are translated to the site's paths here.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File
from nbconvert import MarkdownExporter
from pygments.formatters import HtmlFormatter

ROOT = Path(__file__).resolve().parent.parent
LINK = re.compile(r"(?<!!)\[([^][]*)\]\((?!https?:|#)([^)#\s]+)(#[^)]*)?\)")
CODE = re.compile(r"`[^`\n]+`")
IMAGE = re.compile(r"(!\[[^][]*\]\()docs/")


def on_files(files, config):
    pages = {"overview.md": IMAGE.sub(r"\1", (ROOT / "README.md").read_text(encoding="utf-8"))}
    for package in ("pc_integration", "wgcm_ci"):
        pages[f"reference/{package}.md"] = f"# {package}\n\n::: {package}\n"
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        text, made = MarkdownExporter().from_filename(str(path), {"unique_key": path.stem})
        # Without pandas' class, a table gets the theme's style.
        pages[f"notebooks/{path.stem}.md"] = text.replace(' border="1" class="dataframe"', "")
        pages |= {f"notebooks/{name}": picture for name, picture in made["outputs"].items()}
    pages |= {f"examples/{path.name}": path.read_bytes() for path in (ROOT / "examples").glob("*.*")}
    pages["code.css"] = HtmlFormatter().get_style_defs(".highlight")
    for name, content in pages.items():
        files.append(File.generated(config, name, content=content))
    return files


def on_page_markdown(markdown, page, config, files):
    name = page.file.src_uri
    folder = "" if name == "overview.md" else "notebooks" if name.startswith("notebooks/") else "docs"

    def translated(link):
        text, target, anchor = link.groups("")
        path = posixpath.normpath(posixpath.join(folder, target))
        in_site = {"README.md": "overview.md", "notebooks": "index.md"}.get(path, path)
        in_site = in_site.removeprefix("docs/").replace(".ipynb", ".md")
        if files.get_file_from_path(in_site):
            return f"[{text}]({posixpath.relpath(in_site, posixpath.dirname(name) or '.')}{anchor})"
        return text if (ROOT / path).exists() else link[0]  # MkDocs then reports the broken link

    # In a table, GitHub needs a backslash before a bar in code, and MkDocs would show it.
    markdown = CODE.sub(lambda code: code[0].replace(r"\|", "|"), markdown)
    return LINK.sub(translated, markdown)
