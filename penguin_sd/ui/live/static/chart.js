// A chart of bands by year, as SVG. Writing paths is twice as quick as asking Plotly to restyle.

const DASHES = { dash: "7 5", longdash: "14 6", dashdot: "9 4 2 4", dot: "2 4" };
const EASE_MS = 350;
// An axis is kept for as long as the data fit it and fill this much of it.
const LEAST_FILL = 0.45;
// Strips share a time axis, so their labels all get the same room.
const STRIP_LEFT = 70;

const safe = (text) => String(text).replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`);
const exact = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const rounded = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });

/** As setting `innerHTML`, but it keeps the nodes that it can: each new one has all its ancestors restyled. */
export function fill(element, markup) {
  update(element, Object.assign(element.cloneNode(), { innerHTML: markup }));
}

const outline = (parent) =>
  [...parent.childNodes].map((node) => `${node.nodeName} ${node.getAttributeNames?.()}`).join();

function update(node, wanted) {
  if (node.isEqualNode(wanted)) return;
  if (!node.attributes) return node.replaceData(0, node.length, wanted.data);
  for (const { name, value } of wanted.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  if (outline(node) !== outline(wanted)) return node.replaceChildren(...wanted.childNodes);
  node.childNodes.forEach((child, index) => {
    update(child, wanted.childNodes[index]);
  });
}

function inWords(number, unit, format) {
  const digits = Math.abs(number) >= 1e9 ? number.toExponential(1) : format.format(number + 0);
  return digits.replace(/^-/, "−") + unit;
}

function roundStep(span, most) {
  const power = 10 ** Math.floor(Math.log10(span / most));
  return power * [1, 2, 5, 10].find((digit) => span / (power * digit) <= most * 1.001);
}

function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, n) => (first + n) * step);
}

function extent(part) {
  const shades = part.bands
    .flatMap((band) => band.shades.flat(2))
    .map((edge) => Math.min(edge, part.ceiling));
  const values = [...part.bands, ...part.points].flatMap((each) => each.values).concat(shades);
  return [Math.min(0, ...values, ...part.reach), Math.max(0, ...values, ...part.reach)];
}

function axisFor([low, high], held) {
  if (held && low >= held[0] && high <= held[1] && high - low >= LEAST_FILL * (held[1] - held[0]))
    return held;
  if (high - low < 1) high = low + 1;
  // A little room to spare, so that a drag does not leave the chart at once.
  const step = roundStep(high - low, 12);
  return [Math.floor((low * 1.08) / step) * step, Math.ceil((high * 1.08) / step) * step];
}

function draw(chart) {
  const { part, axis, width, height, grid, data } = chart;
  if (!width) return;
  const years = [...part.bands, ...part.points].flatMap((each) => each.years);
  const first = Math.min(...years);
  const span = Math.max(Math.max(...years) - first, 1);
  const laneHeight = width < 400 ? 13 : 17;
  const isDated = part.strip !== "upper";
  const [right, top, bottom] = [width - 16, 8, height - (isDated ? 20 : 6) - laneHeight * part.lanes.length];
  const mostSteps = part.strip ? 2.5 : Math.max(4, bottom / 40);
  const levels = multiples(...axis, roundStep(axis[1] - axis[0], mostSteps));
  const labels = levels.map((level) => inWords(level, part.unit, exact));
  const widths = [
    ...labels.map((each) => 7 * each.length),
    ...part.lanes.map((each) => 6 * each.name.length),
  ];
  const left = part.strip ? STRIP_LEFT : 8 + Math.max(...widths);
  const x = (year) => (left + ((year - first) / span) * (right - left)).toFixed(1);
  const share = (value) => Math.max(-50, Math.min(50, (value - axis[0]) / (axis[1] - axis[0])));
  const y = (value) => (bottom - share(value) * (bottom - top)).toFixed(1);
  const along = (each, values) => values.map((value, n) => `${x(each.years[n])},${y(value)}`);
  chart.yearAt = (pixel) => first + ((pixel - left) / (right - left)) * span;
  chart.laneAt = (pixel) => part.lanes[Math.floor((pixel - bottom - 4) / laneHeight)];

  const lines = levels.map(
    (level, n) =>
      `<path d="M${left},${y(level)}H${right}" class="${level ? "level" : "zero"}"/>` +
      `<text x="${left - 6}" y="${y(level)}" dy="4" text-anchor="end">${safe(labels[n])}</text>`,
  );
  const dates = multiples(
    first,
    first + span,
    Math.max(1, roundStep(span, Math.max(2, (right - left) / 60))),
  );
  const frame = [
    ...lines,
    ...(part.strip ? dates : []).map((year) => `<path d="M${x(year)},${top}V${bottom}" class="level"/>`),
    ...(isDated ? dates : []).map(
      (year) => `<text x="${x(year)}" y="${height - 4}" text-anchor="middle">${year}</text>`,
    ),
    ...part.marks.map(
      (mark) =>
        `<path d="M${x(mark.year)},${top}V${bottom}" stroke="${mark.colour}" stroke-dasharray="2 3"/>` +
        `<text x="${x(mark.year)}" dx="3" y="${bottom - 4}">${safe(mark.word)}</text>`,
    ),
    ...part.lanes.flatMap(({ name, events, colour, radius }, n) => {
      const level = bottom + 4 + (n + 0.5) * laneHeight;
      const marks = events.map(
        ([year]) => `<circle cx="${x(year)}" cy="${level}" r="${radius}" fill="${colour}"/>`,
      );
      return [`<text x="${left - 6}" y="${level + 4}" text-anchor="end">${safe(name)}</text>`, ...marks];
    }),
  ].join("");
  if (frame !== chart.frame) grid.innerHTML = chart.frame = frame;

  const shades = part.bands.flatMap((band) =>
    band.shades.map(([low, high]) => {
      const outline = [...along(band, high), ...along(band, low).reverse()];
      return `<path class="shade" d="M${outline.join("L")}Z" fill="${band.colour}"/>`;
    }),
  );
  const dots = (each) =>
    each.values.map(
      (value, n) => `<circle cx="${x(each.years[n])}" cy="${y(value)}" r="3" fill="${each.colour}"/>`,
    );
  const middles = part.bands.flatMap((band) =>
    band.years.length > 1
      ? `<path class="middle" d="M${along(band, band.values).join("L")}" ${stroke(band)}/>`
      : dots(band),
  );
  const [least, most] = extent(part);
  const beyond = chart.isHeld && (most > axis[1] ? "↑" : least < axis[0] ? "↓" : "");
  const warning = `<text x="${right}" y="${beyond === "↑" ? 20 : bottom - 6}" text-anchor="end">${beyond} Let go to see it all</text>`;
  data.setAttribute("height", bottom + 4);
  fill(data, [...shades, ...middles, ...part.points.flatMap(dots), beyond ? warning : ""].join(""));
}

const stroke = (band) => `stroke="${band.colour}" stroke-dasharray="${DASHES[band.dash] ?? "none"}"`;

/** Each band's and each set of points' value in a year, in words. */
function readings(part, year) {
  return [...part.bands, ...part.points].flatMap((each) => {
    const at = each.years.indexOf(year);
    if (at < 0) return [];
    const say = (values) => inWords(values[at], part.unit, each.shades ? rounded : exact);
    const range = each.shades?.length ? ` (${each.shades[0].map(say).join(" to ")})` : "";
    return `${each.name}: ${say(each.values)}${range}`;
  });
}

const nearest = (years, year) => years.reduce((a, b) => (Math.abs(b - year) < Math.abs(a - year) ? b : a));

function tooltip(chart, across, down) {
  const events = new Map(chart.laneAt(down)?.events);
  if (events.size) return events.get(nearest([...events.keys()], chart.yearAt(across)));
  const years = [...chart.part.bands, ...chart.part.points].flatMap((each) => each.years);
  const year = nearest(years, chart.yearAt(across));
  const month = new Date(2000, Math.round((year % 1) * 12)).toLocaleString("en", { month: "long" });
  return [
    years.every(Number.isInteger) ? year : `${month} ${Math.floor(year)}`,
    ...readings(chart.part, year),
  ].join("\n");
}

function build(element) {
  element.innerHTML = `<div class="live-legend" aria-hidden="true"></div>
    <div class="live-plot"><svg role="img"><g></g><svg></svg></svg><div class="live-tip" hidden></div></div>`;
  const [legend, plot] = element.children;
  const [svg, tip] = plot.children;
  const chart = { legend, svg, grid: svg.children[0], data: svg.children[1] };
  new ResizeObserver(([{ contentRect }]) => {
    draw(Object.assign(chart, { width: contentRect.width, height: contentRect.height }));
  }).observe(plot);
  plot.onpointermove = plot.onpointerdown = (event) => {
    const box = plot.getBoundingClientRect();
    const pixel = event.clientX - box.left;
    tip.hidden = chart.isHeld;
    tip.textContent = tooltip(chart, pixel, event.clientY - box.top);
    const beside = pixel > box.width / 2 ? pixel - tip.offsetWidth - 12 : pixel + 12;
    tip.style.left = `${Math.max(0, Math.min(beside, box.width - tip.offsetWidth))}px`;
  };
  plot.onpointerleave = () => tip.toggleAttribute("hidden", true);
  return chart;
}

function ease(chart, from, began = performance.now()) {
  const share = Math.min(1, (performance.now() - began) / EASE_MS);
  const eased = share * share * (3 - 2 * share);
  chart.axis = from.map((end, n) => end * (1 - eased) + chart.goal[n] * eased);
  draw(chart);
  if (share < 1) chart.easing = requestAnimationFrame(() => ease(chart, from, began));
}

/** While `isHeld` the axis stays. Afterwards it glides to a new range, but only if it has to. */
export function paintChart(element, part, isHeld) {
  if (!element.firstChild) element.chart = build(element);
  const { chart } = element;
  const isNew = chart.part?.title !== part.title;
  // Other counts mean another colony, or more of its past, and the axis should fit those.
  const mayKeepAxis = !isNew && JSON.stringify(chart.part.points) === JSON.stringify(part.points);
  Object.assign(chart, { part, isHeld });
  element.style.setProperty("--height", `${part.heights[0]}px`);
  element.style.setProperty("--phone-height", `${part.heights[1]}px`);

  const key = (each) =>
    each.shades
      ? `<path class="middle" d="M0,6H22" ${stroke(each)}/>`
      : `<circle cx="16" cy="6" r="3" fill="${each.colour}"/>`;
  const named = part.legend ? [...part.points, ...part.bands] : [];
  const names = named.map((each) => `<span><svg>${key(each)}</svg>${safe(each.name)}</span>`).join("");
  const legend = `<b>${safe(part.title)}</b>${names && `<div>${names}</div>`}`;
  if (legend !== chart.named) chart.legend.innerHTML = chart.named = legend;
  const last = Math.max(...part.bands.flatMap((band) => band.years));
  chart.svg.ariaLabel = part.bands.length
    ? `${part.alt}. In ${last}, ${readings(part, last).join("; ")}.`
    : part.alt;

  const goal = isHeld && !isNew ? chart.goal : axisFor(extent(part), mayKeepAxis ? chart.goal : null);
  if (goal === chart.goal) return draw(chart);
  cancelAnimationFrame(chart.easing);
  chart.goal = goal;
  if (!isNew && !matchMedia("(prefers-reduced-motion)").matches) return ease(chart, chart.axis);
  draw(Object.assign(chart, { axis: goal }));
}
