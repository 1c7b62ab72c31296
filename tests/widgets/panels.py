"""Reading and working a widget's controls as a user sees them."""

import ipywidgets

import newmarkkit as nk
from newmarkkit.widgets.controls.file_drop import FileDrop


def visible(box):
    """Walk the widgets inside a box that a user can see."""
    for child in getattr(box, "children", ()):
        if child.layout.display != "none":
            yield child
            yield from visible(child)


def labels(selector):
    return [label for w in visible(selector) if (label := getattr(w, "description", ""))]


def control(selector, description):
    return next(w for w in visible(selector) if getattr(w, "description", "") == description)


def text(selector):
    return "".join(w.value for w in visible(selector) if isinstance(w, ipywidgets.HTML))


def unfolded(panel, *args, **kwargs):
    selector = nk.widgets.RecordSelector(*args, **kwargs)
    control(selector, panel).value = True
    return selector


def upload(selector, files, lost=0):
    """Send files by name as the browser does, in pieces, but for the last `lost` bytes."""
    drop = next(w for w in visible(selector) if isinstance(w, FileDrop))
    drop._handle_custom_msg({"count": len(files)}, [])
    for index, content in enumerate(files.values()):
        for piece in (content[:7], content[7 : len(content) - lost]):
            drop._handle_custom_msg({"index": index}, [memoryview(piece)])
    sizes = [{"name": name, "size": len(content)} for name, content in files.items()]
    drop._handle_custom_msg({"files": sizes}, [])
