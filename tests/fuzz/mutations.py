"""Ways to damage a sound input. Each takes its bytes and a seeded `random.Random`, and gives bytes."""

import base64
import io
import json
import re
import tomllib
import zipfile
import zlib

import tomli_w

WORDS = [
    *(
        "",
        " ",
        "NA",
        "-",
        "0",
        "-1",
        "0.1",
        "1,420",
        "1.420",
        "1e999",
        "nan",
        "inf",
        "9.00001E+14",
        "43650",
        "50%",
    ),
    *(
        "2010",
        "2010/11",
        "2010-02-30",
        "31/12/9999",
        "May 2010",
        "yr2001",
        "²",
        "٣٤",
        "①",
        "ſ",
        "İ",
        "\u202e",
    ),
    *(
        "year",
        "season",
        "date",
        "colony",
        "pairs",
        "count",
        "kind",
        "species",
        "Total",
        "(thousands)",
        "x10^6",
    ),
    *(
        "=1+1",
        "true",
        "\0",
        "\n",
        '"',
        "'''",
        ",",
        ";",
        "\t",
        "[",
        "{",
        "\\",
        "9" * 400,
        "9" * 5000,
        "é" * 300,
    ),
]
VALUES = [
    *WORDS,
    *(
        None,
        True,
        0,
        -1,
        1,
        2,
        0.5,
        1988,
        10**9,
        10**30,
        10**400,
        1e308,
        -1e308,
        5e-324,
        float("nan"),
        float("inf"),
    ),
    *(
        [],
        [[]],
        [None],
        [1, "a"],
        [[1988, 1e308]],
        [0] * 12,
        [{}],
        {},
        {"": {}},
        {"1990": 1},
        {"9" * 30: 0.5},
        "\ud800",
    ),
]
_TOKEN = re.compile(rb"[^,;\t\n\"=<>\[\]{}]+|.", re.S)


def text(content, random):
    """Change words and lines, repeat a piece many times, save in another encoding, or break bytes."""
    for _ in range(random.choice([1, 1, 2, 4])):
        way = random.random()
        parts = _TOKEN.findall(content) if way < 0.6 else content.splitlines(keepends=True)
        if not parts or len(content) > 500_000:
            break
        # Half of the changes fall near the start, where the header is.
        at = random.randrange(len(parts) if random.random() < 0.5 else min(len(parts), 12))
        if way < 0.5:
            parts[at] = random.choice(WORDS).encode() + random.choice([b"", b"", parts[at]])
        elif way < 0.6:
            parts[at] = b"".join(parts[at : at + random.randint(1, 3)])[:30] * random.choice(
                [30, 30, 30, 300, 300, 3000, 15_000]
            )
        elif way < 0.7:
            parts.insert(at, random.choice(parts))
        elif way < 0.8:
            del parts[at : random.choice([at + 1, at + 1, None])]
        elif way < 0.9:
            parts[at] = parts[at][: random.randint(0, 20)] + random.randbytes(random.randint(1, 6))
        else:
            encoding = random.choice(["utf-16", "utf-16-le", "utf-32", "utf-8-sig", "cp1251", "cp932"])
            parts = [content.decode(errors="replace").replace("o", "о").encode(encoding, "replace")]
        content = b"".join(parts)
    return content


def _changed(tree, random):
    """Replace, remove, rename or repeat one value somewhere in nested lists and dicts."""
    places, waiting = [], [tree]
    for node in waiting:
        for key in node if isinstance(node, dict) else range(min(len(node), 4)):
            places.append((node, key))
            waiting += [node[key]] if isinstance(node[key], dict | list) else []
    if not places:
        return
    (node, key), way = random.choice(places), random.random()
    if way < 0.6:
        node[key] = json.loads(json.dumps(random.choice(VALUES)))
    elif way < 0.75:
        other, other_key = random.choice(places)
        node[key] = json.loads(json.dumps(other[other_key]))
    elif way < 0.85:
        del node[key]
    elif isinstance(node, dict):
        node[random.choice(WORDS)] = node.pop(key)
    else:
        node += json.loads(json.dumps([node[key]] * random.choice([1, 300])))


def json_values(content, random):
    if random.random() < 0.2:
        return text(content, random)
    tree = json.loads(content)
    for _ in range(random.randint(1, 2)):
        _changed(tree, random)
    return json.dumps(tree).encode()


def toml_values(content, random):
    tree = tomllib.loads(content.decode())
    _changed(tree, random)
    try:
        return tomli_w.dumps(tree).encode() if random.random() < 0.6 else text(content, random)
    except (TypeError, UnicodeError):  # TOML has no None, and no half of a letter.
        return text(content, random)


def link(content, random):
    """Change the link itself, or the JSON that is packed in it."""
    if random.random() < 0.3:
        return text(content, random)
    version, _, body = content.strip().partition(b".")
    inside = json_values(zlib.decompress(base64.urlsafe_b64decode(body + b"==")), random)
    return version + b"." + base64.urlsafe_b64encode(zlib.compress(inside))


def workbook(content, random):
    """Type other things into cells, or damage a part's XML or the archive."""
    if (way := random.random()) < 0.05:
        at = random.randrange(len(content))
        return content[:at] + random.randbytes(4) + content[at + 4 :] * random.randint(0, 1)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheets = [name for name in parts if re.match(r"xl/worksheets/\w+\.xml", name)]
    if way < 0.25:
        name = random.choice(sheets if way < 0.15 else list(parts))
        parts[name] = text(parts[name], random)
    else:
        for _ in range(random.choice([1, 3, 10])):
            name = random.choice(sheets)
            parts[name] = _retyped(parts[name], random)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return packed.getvalue()


def _retyped(sheet, random):
    if not (cells := list(re.finditer(rb'<c (r="\w+")[^>/]*>.*?</c>', sheet, re.S))):
        return sheet
    word = random.choice([word for word in WORDS if word != "\0"]).encode()
    inside = random.choice(
        [
            *[b' t="inlineStr"><is><t>%b</t></is>' % word] * 3,
            *[b"><v>%b</v>" % random.choice([b"0", b"-1", b"0.5", b"1990", b"1e308", b"1e999", b"9" * 30])]
            * 3,
            *(b">", b"><f>A1</f>", b' t="e"><v>#REF!</v>', b' t="b"><v>1</v>', b' t="d"><v>2010-05-10</v>'),
        ]
    )
    cell = random.choice(cells)
    return sheet[: cell.start()] + b"<c " + cell[1] + inside + b"</c>" + sheet[cell.end() :]
