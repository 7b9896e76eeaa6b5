"""Workbooks and archives that no library here writes."""

import io
import zipfile


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def edited(book, part, *changes):
    """A zipped workbook with (old, new) texts replaced in one of its parts."""
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert old.encode() in parts[part]
        parts[part] = parts[part].replace(old.encode(), new.encode())
    return zipped(parts)


def ods_row(*cells, rows=1, columns=1):
    """A cell is a text, None, or its type and value. The last one is repeated `columns` times."""
    written = []
    for number, cell in enumerate(cells, start=1):
        kind, value = cell if isinstance(cell, tuple) else ("string", cell)
        content = f'office:value-type="{kind}" office:{kind}-value="{value}"' if value else ""
        repeats = columns if number == len(cells) else 1
        written.append(f'<table:table-cell table:number-columns-repeated="{repeats}" {content}/>')
    row = f'<table:table-row table:number-rows-repeated="{rows}">'
    return f"{row}{''.join(written)}</table:table-row>"


def ods(*rows):
    table = f'<table:table table:name="Log">{"".join(rows)}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{table}</office:document-content>",
        }
    )
