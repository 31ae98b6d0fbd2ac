"""A comparison of two builds as one page that works offline."""

from base64 import b64encode
from collections.abc import Iterator

from jinja2 import Environment

from willisecho.audit import diff
from willisecho.audit.compare import Comparison

_MOST_UNFOLDED = 10
_TEMPLATE = """\
<!doctype html>
<html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>What changed</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; margin: 1.5em auto; max-width: 75em; padding: 0 1em }
h1 { font-size: 1.4em; margin-bottom: 0.3em }
p { margin: 0.3em 0 }
.folders { color: #555; white-space: pre-wrap }
nav a { margin-right: 1.2em; display: inline-block }
summary { font-size: 1.1em; font-weight: 600; margin: 1.1em 0 0.3em; cursor: pointer }
table { width: 100%; border-collapse: collapse; font-size: 14px }
thead { position: sticky; top: 0; background: white }
th, td { padding: 3px 8px; text-align: left; vertical-align: top; border-top: 1px solid #ddd }
td { font-variant-numeric: tabular-nums; overflow-wrap: anywhere }
td:first-child { font-family: monospace }
.numbers td:not(:last-child) { white-space: nowrap }
.meaning { color: #555 }
.pair { display: grid; grid-template-columns: 1fr 1fr; gap: 1em; margin-bottom: 1.5em }
figure { margin: 0 }
img { width: 100%; box-sizing: border-box; border: 1px solid #ddd }
</style>
<h1>{{ summary[0] }}</h1>
{% for line in summary[1:] %}<p>{{ line }}</p>{% endfor %}
<p class="folders">{{ folders }}</p>
<nav>
{% for table in tables %}
<a href="#part{{ loop.index }}">{{ table.title }} ({{ table.rows | length }})</a>
{% endfor %}
{% if figures %}<a href="#figures">Figures that changed ({{ figures | length }})</a>{% endif %}
</nav>
{% for table in tables %}
{% set has_meanings = table in number_tables %}
<details id="part{{ loop.index }}"{{ "" if table in folded else " open" }}>
<summary>{{ table.title }} ({{ table.rows | length }})</summary>
<table class="{{ 'numbers' if has_meanings }}"><thead><tr><th></th>
{% for column in table.columns %}<th>{{ column | capitalize }}</th>{% endfor %}
{% if has_meanings %}<th>Meaning</th>{% endif %}
</tr></thead>
{% for row in table.rows %}
<tr>{% for cell in row %}<td>{{ cell }}</td>{% endfor %}
{% if has_meanings %}<td class="meaning">{{ meanings[row[0]] }}</td>{% endif %}</tr>
{% endfor %}
</table></details>
{% endfor %}
{% if figures %}
<details id="figures" open><summary>Figures that changed ({{ figures | length }})</summary>
{% for name, pictures in figures %}
<div class="pair">
{% for picture in pictures %}
{% set caption = loop.cycle("Old: ", "New: ") ~ name %}
<figure><figcaption>{{ caption }}</figcaption>
<img alt="{{ caption }}" src="data:image/png;base64,{{ picture }}"></figure>
{% endfor %}
</div>
{% endfor %}
</details>
{% elif not has_figures %}
<p class="folders">Figures are compared only between two folders of results.</p>
{% endif %}
</html>
"""


def format_page(comparison: Comparison) -> str:
    """Write the page, with each changed figure beside its old self."""
    old, new = comparison.old, comparison.new
    numbers, uncompared = diff.number_tables(comparison), diff.uncompared_tables(comparison)
    flipped, printed, unprinted = numbers
    causes = diff.cause_tables(comparison)
    tables = (flipped, printed, *causes, unprinted, *uncompared)
    folded = [*uncompared, *(table for table in causes if len(table.rows) > _MOST_UNFOLDED)]
    template = Environment(autoescape=True, trim_blocks=True).from_string(_TEMPLATE)
    return template.render(
        summary=list(diff.summarise(comparison)),
        folders=diff.name_builds(comparison),
        tables=[table for table in tables if table.rows],
        number_tables=numbers,
        folded=[*folded, unprinted] if printed.rows else folded,
        meanings={
            id: new.numbers[id].get("meaning") or old.numbers[id].get("meaning", "")
            for id, *_ in comparison.moved + comparison.verdicts
        },
        figures=list(_changed_figures(comparison)),
        has_figures=old.figures is not None and new.figures is not None,
    )


def _changed_figures(comparison: Comparison) -> Iterator[tuple[str, list[str]]]:
    """Give the name and the two encoded pictures of each figure that is current in both."""
    old, new = comparison.old.figures or {}, comparison.new.figures or {}
    for name in sorted(old.keys() & new.keys()):
        pictures = [old[name].read_bytes(), new[name].read_bytes()]
        if pictures[0] != pictures[1]:
            yield name, [b64encode(picture).decode() for picture in pictures]
