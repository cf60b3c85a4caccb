"""Writing and reading a graph, in the format of the file's extension."""

import csv
import os
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from xml.etree.ElementTree import ParseError

import networkx as nx

from wgcm_ci._border import write_atomically

from ..tables import decode
from .dot import OPENING, from_dot, to_dot
from .edgelist import from_edge_list, to_csv
from .fields import edges_to_write
from .graphml import from_graphml, to_graphml
from .nodelink import as_json, from_json, node_link
from .tetrad import SECTIONS, from_tetrad

_DAMAGE = (ParseError, nx.NetworkXError, csv.Error, ValueError, LookupError, TypeError, AttributeError)


def write_graph(graph: nx.Graph, path: str | os.PathLike[str]) -> None:
    """Write a graph as .graphml, .json, .csv (its edges), .dot, .svg, .png or .pdf, by the extension.

    GraphML and JSON keep everything, and `read_graph` reads them back. A file that is already there is
    replaced only once the new one is complete.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from pc_integration import write_graph
    >>> import networkx as nx
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "graph.csv")
    ...     write_graph(nx.DiGraph([("smoking", "cancer", {"pvalue": 0.001})]), path)
    ...     print(path.read_text(), end="")
    source,target,kind,pvalue,reliable,adjacency,direction,format_version
    smoking,cancer,-->,0.001,,,,1
    """
    target = Path(path).expanduser()
    check_destination(target)
    edges_to_write(graph)  # whatever the format, a malformed graph is refused
    if len(set(map(str, graph))) < len(graph):
        raise ValueError("Two nodes have the same name as text, such as 1 and '1'. Rename one.")
    write_atomically(target, _WRITERS[target.suffix.lower()](graph))


def read_graph(path: str | os.PathLike[str]) -> nx.Graph:
    """Read a graph: a file of `write_graph`, a list of edges, Graphviz's or DAGitty's DOT, or Tetrad's text.

    Only GraphML and JSON hold the evidence that `explain` needs, and only JSON keeps names that are not text.
    A list of edges has a cause and an effect on each line, with or without a header such as "from,to".

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from pc_integration import read_graph
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "graph.dot")
    ...     _ = path.write_text("dag { gene [latent]; smoking <- gene -> cancer }")
    ...     graph = read_graph(path)
    >>> list(graph.edges), graph.nodes["gene"]
    ([('gene', 'smoking'), ('gene', 'cancer')], {'latent': True})
    """
    source = Path(path).expanduser()
    extension = source.suffix.lower()
    if extension in _PICTURES:
        raise ValueError(f"Cannot read '{path}': it is a picture. Write the graph as .graphml or .json too.")
    content = source.read_bytes()
    try:
        if extension == ".json":
            return from_json(content)
        if extension in (".graphml", ".xml"):
            return from_graphml(content)
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise ValueError("it is a workbook or an archive; save the edges as CSV")
        text = decode(content, None, [])
        if sections := SECTIONS.search(text):
            return from_tetrad(sections)
        is_dot = extension in (".dot", ".gv", ".dagitty") or (extension != ".csv" and OPENING.search(text))
        return from_dot(text) if is_dot else from_edge_list(text)
    except _DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"Cannot read '{path}' as a graph: {cause}.") from None


def check_destination(path: Path) -> None:
    """Raise now what `write_graph` would raise after a long search."""
    if path.suffix.lower() not in _WRITERS:
        raise ValueError(f"Cannot write '{path}': its extension must be one of {', '.join(_WRITERS)}.")
    check_writable(path)


def check_writable(path: Path) -> None:
    folder = path.resolve().parent
    if not folder.is_dir():
        raise FileNotFoundError(f"Cannot write '{path}': there is no folder '{folder}'.")
    if path.exists() and not path.is_file():
        raise OSError(f"Cannot write '{path}': it is a folder or a device. Name a file.")
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(f"Cannot write '{path}': the file is read-only.")
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise type(error)(f"Cannot write '{path}': its folder takes no files ({error.strerror}).") from None


def _to_picture(graph: nx.Graph, file_format: str) -> bytes:
    # Imported here, since the other formats need no matplotlib.
    from ..._drawing import graph_picture, render, without_font

    if file_format != "svg" and (names := without_font(graph)):
        warnings.warn(
            f"No installed font has the letters of {', '.join(map(repr, names[:5]))}, "
            f"so the {file_format.upper()} shows boxes. "
            "Write an SVG, or install a font for them, such as Noto.",
            stacklevel=4,
        )
    picture = graph_picture(graph)
    return render(lambda figure: picture.paint(picture.axes_on(figure)), file_format)


_PICTURES: dict[str, Callable[[nx.Graph], bytes]] = {
    ".svg": lambda graph: _to_picture(graph, "svg"),
    ".png": lambda graph: _to_picture(graph, "png"),
    ".pdf": lambda graph: _to_picture(graph, "pdf"),
}
_WRITERS: dict[str, Callable[[nx.Graph], bytes]] = {
    ".graphml": to_graphml,
    ".json": lambda graph: as_json(node_link(graph)).encode(),
    ".csv": to_csv,
    ".dot": to_dot,
    **_PICTURES,
}
