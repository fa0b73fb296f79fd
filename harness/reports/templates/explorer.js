// The map explorer. reports/explorer.py says what it is handed, and evaluation/map_series.py how
// the maps are packed. If anything here fails, the page keeps its still map.
const $ = (name) => document.getElementById(`explorer-${name}`);
const MS_A_DAY = 864e5, UNIT_KM2 = 1e4, ESCAPE = 255, EVENTS_LISTED = 8, MAX_ZOOM = 64;
const OUTSIDE = [241, 243, 246, 255];

async function inflate(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

/** A series of maps, read by stepping forwards or backwards from the one last shown. */
class Series {
  static async of(record, tiles) {
    const [codes, large] = await Promise.all([record.changes, record.escaped].map(inflate));
    return new Series(record.step, tiles, new Uint8Array(codes), new Int32Array(large));
  }

  constructor(step, tiles, codes, large) {
    Object.assign(this, { step, codes, large, levels: new Int32Array(tiles), frame: 0, taken: 0 });
    for (let tile = 0, level = 0; tile < tiles; tile++) {
      const code = codes[tile] === ESCAPE ? large[this.taken++] : codes[tile];
      this.levels[tile] = level += (code >> 1) ^ -(code & 1);
    }
  }

  map(frame) {
    const { codes, large, levels } = this, tiles = levels.length;
    while (this.frame < frame) {
      for (let tile = 0, at = ++this.frame * tiles; tile < tiles; tile++) {
        const code = codes[at + tile] === ESCAPE ? large[this.taken++] : codes[at + tile];
        levels[tile] += (code >> 1) ^ -(code & 1);
      }
    }
    while (this.frame > frame) {
      for (let tile = tiles - 1, at = this.frame-- * tiles; tile >= 0; tile--) {
        const code = codes[at + tile] === ESCAPE ? large[--this.taken] : codes[at + tile];
        levels[tile] -= (code >> 1) ^ -(code & 1);
      }
    }
    return Float64Array.from(levels, (level) => Math.exp(level * this.step + about.lowestLog));
  }
}

function remembered(make) {
  const made = new Map();
  return (key) => made.get(key) ?? made.set(key, make(key)).get(key);
}

const data = JSON.parse($("data").textContent);
const about = JSON.parse(new TextDecoder().decode(await inflate(data.about)));
const { events, lon: lonEdges, lat: latEdges } = about;
for (const each of about.views) {
  let start = 0;
  each.spans = each.spans.map((spans) => spans.map(([since, length]) => [(start += since), start + length]));
}
const columns = lonEdges.length - 1, rows = latEdges.length - 1;
const pixelAreas = (await Series.of(data.series.areas, columns * rows)).map(0);

/** Pixels, `merged` a side, as tiles: the tile of each pixel, or -1, and the area of each tile. */
const tilingOf = remembered((merged) => {
  const slot = (pixel) =>
    Math.floor(pixel / columns / merged) * columns + Math.floor((pixel % columns) / merged);
  const sums = new Float64Array(columns * rows), areas = [];
  pixelAreas.forEach((area, pixel) => (sums[slot(pixel)] += area));
  const numbers = Int32Array.from(sums, (area) => (area ? areas.push(area) - 1 : -1));
  const ofPixel = Int32Array.from(pixelAreas, (area, pixel) => (area ? numbers[slot(pixel)] : -1));
  return { merged, areas, ofPixel };
});
const seriesOf = remembered((name) =>
  Series.of(data.series[name], tilingOf(data.series[name].merged).areas.length));

// Words and numbers

const figures = (value) =>
  value === 0 ? "0"
  : value < 0.001 ? value.toExponential(2)
  : value < 1000 ? value.toPrecision(3)
  : Math.round(value).toLocaleString("en");
const wrapped = (lon) => ((((lon + 180) % 360) + 360) % 360) - 180;
const minute = (time) => new Date(time).toISOString().slice(0, -8).replace("T", " ");

function degrees(value, sides, decimals = 4) {
  const size = +Math.abs(value).toFixed(decimals);
  return `${size}°${size === 0 || size === 180 ? "" : sides[+(value > 0)]}`;
}

const east = (lon, decimals) => degrees(wrapped(lon), "WE", decimals);
const north = (lat, decimals) => degrees(lat, "SN", decimals);
const eventText = (n) => `M ${events.magnitude[n].toFixed(2)}, ${minute(events.time[n])}`;

/** How many of the rising `values` lie below `value`. */
function below(values, value) {
  let low = 0, high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The step that holds `value`, or -1. A step holds its lower edge, as a cell does. */
function stepOf(edges, value) {
  const step = below(edges, value + 1e-9) - 1;
  return step < edges.length - 1 ? step : -1;
}

// What is chosen, and where the map looks

const [west, eastmost, south, northmost] = about.extent;
const inTurn = (lon) => west + ((((lon - west) % 360) + 360) % 360);
const camera = { zoom: 1, lon: (west + eastmost) / 2, lat: (south + northmost) / 2 };
const canvas = $("map"), context = canvas.getContext("2d");
let view = about.views[0], period = 0, shown = null, cursor = null, background = null;

function bounds() {
  const across = (eastmost - west) / camera.zoom, up = (northmost - south) / camera.zoom;
  const within = (value, low, high) => Math.min(Math.max(value, low), high);
  camera.lon = within(camera.lon, west + across / 2, eastmost - across / 2);
  camera.lat = within(camera.lat, south + up / 2, northmost - up / 2);
  return { left: camera.lon - across / 2, top: camera.lat + up / 2, across, up };
}

function projection() {
  const { left, top, across, up } = bounds();
  return [
    (lon) => ((lon - left) / across) * canvas.width,
    (lat) => ((top - lat) / up) * canvas.height,
  ];
}

async function choose() {
  const name = about.models[$("model").selectedIndex];
  const model = view.models.find((each) => each.name === name);
  const frame = model?.frames[period] ?? null, record = frame === null ? null : data.series[model.series];
  const ticket = (choose.latest = {});
  $("live").setAttribute("aria-busy", "true");
  const series = record && (await seriesOf(model.series));
  if (ticket !== choose.latest) return;
  const spans = view.spans[period], inside = [];
  for (const [start, end] of spans) {
    for (let n = below(events.time, start); events.time[n] < end; n++) inside.push(n);
  }
  const short = view.kind === "updates" || view.kind === "largest";
  shown = {
    name,
    model,
    record,
    tiling: tilingOf(record?.merged ?? 1),
    daily: series?.map(frame),
    days: spans.reduce((sum, [start, end]) => sum + (end - start) / MS_A_DAY, 0),
    events: inside.sort((a, b) => events.magnitude[b] - events.magnitude[a]),
    // Aftershocks take a day's rates far above any long-term map's.
    scale: [about.scale[0], about.scale[1] * (short ? 100 : 1)],
    unit: short ? { days: 1, name: "day" } : { days: about.daysAYear, name: "year" },
  };
  describe();
  paint();
  $("live").setAttribute("aria-busy", "false");
}

// Text

function describe() {
  const { model, record, tiling, name } = shown, observed = view.observed[period];
  $("title").textContent = `${name}: ${view.labels[period]}`;
  $("totals").textContent =
    (record ? `${figures(model.expected[period])} expected` : "The results hold no map of this") +
    (observed === null ? "" : `, ${observed.toLocaleString("en")} observed`) + ".";
  $("note").textContent = record ? model.note : "";
  $("accuracy").textContent = record ? accuracy(record, tiling) : "";
  const listed = shown.events.slice(0, EVENTS_LISTED), rest = (observed ?? 0) - listed.length;
  $("events").replaceChildren(...listed.map(eventItem));
  $("more").textContent =
    (rest ? `${rest.toLocaleString("en")} ${listed.length ? "more" : "in all"}, not listed. ` : "") +
    (shown.events.length < observed
      ? `The page has room to map only the largest ${shown.events.length.toLocaleString("en")}.`
      : "");
  legend();
}

function accuracy({ percent, merged }, tiling) {
  const side = (edges) => +(edges[Math.min(merged, edges.length - 1)] - edges[0]).toPrecision(3);
  const [wide, high] = [side(lonEdges), side(latEdges)], count = tiling.areas.length;
  const size = wide === high ? `${wide}°` : `${wide}° by ${high}°`;
  const where = count === about.cells && merged === 1
    ? `Tiles are the forecast's own cells, of ${size}.`
    : `The forecast's ${about.cells.toLocaleString("en")} cells are shown as ` +
      `${count.toLocaleString("en")} tiles of ${size}, each with the sum over its area` +
      (merged > 1 ? ", to keep the page small." : ".");
  return `${where} A tile's value is within ${percent}% of the forecast's. Scores use exact rates.`;
}

function eventItem(n) {
  const item = document.createElement("li"), button = document.createElement("button");
  const depth = events.depth[n] === null ? "" : `, ${events.depth[n]} km`;
  button.textContent = `${eventText(n)} UTC, ${north(events.lat[n], 2)} ${east(events.lon[n], 2)}${depth}`;
  button.onclick = () => follow({ lon: inTurn(events.lon[n]), lat: events.lat[n], event: n });
  item.append(button);
  return item;
}

function legend() {
  const [low, high] = shown.scale.map((limit) => Math.log10(limit * shown.unit.days));
  const ticks = [], every = high - low > 6 ? 2 : 1;
  for (let power = Math.floor(low); power <= high; power += every) {
    for (const log of high - low < 2 ? [power, power + Math.log10(3)] : [power]) {
      if (log < low || log > high) continue;
      const tick = document.createElement("span"), value = +(10 ** log).toPrecision(1);
      tick.textContent = value < 0.001 ? value.toExponential() : value;
      tick.style.left = `${(100 * (log - low)) / (high - low)}%`;
      ticks.push(tick);
    }
  }
  $("ticks").replaceChildren(...ticks);
  $("unit").textContent =
    `Earthquakes of M ≥ ${about.magnitude} per ${shown.unit.name} in 10,000 km²`;
}

/** The tile at a place, with its edges; null outside the region. */
function tileAt({ lon, lat }) {
  const column = stepOf(lonEdges, lon), row = stepOf(latEdges, lat), { merged, ofPixel } = shown.tiling;
  if (column < 0 || row < 0 || ofPixel[row * columns + column] < 0) return null;
  const ends = (edges, step) => {
    const first = step - (step % merged);
    return [edges[first], edges[Math.min(first + merged, edges.length - 1)]];
  };
  return { number: ofPixel[row * columns + column], lon: ends(lonEdges, column), lat: ends(latEdges, row) };
}

function readOut() {
  const tile = cursor && shown.daily && tileAt(cursor);
  let place = "Point at the map, touch it, or use the arrow keys on it.", rate = "", density = "";
  if (cursor) place = `${north(cursor.lat, 2)} ${east(cursor.lon, 2)}${shown.daily ? ": not in the testing region" : ""}`;
  if (tile) {
    const daily = shown.daily[tile.number], area = shown.tiling.areas[tile.number] / UNIT_KM2;
    place = `${tile.lat.map((lat) => north(lat)).join(" to ")}, ${tile.lon.map((lon) => east(lon)).join(" to ")}`;
    rate = `${figures(daily * shown.days)} expected`;
    density = `in this tile and period: ${figures((daily * shown.unit.days) / area)} per ${shown.unit.name} in 10,000 km²`;
  }
  const near = cursor && (shown.events.includes(cursor.event) ? cursor.event : eventNear(cursor));
  $("place").textContent = place + (Number.isInteger(near) ? ` · ${eventText(near)}` : "");
  $("rate").textContent = rate;
  $("density").textContent = density;
  return tile;
}

function eventNear({ lon, lat }) {
  const [x, y] = projection(), reach = (5 * canvas.width) / canvas.clientWidth;
  return shown.events.find(
    (n) => Math.hypot(x(inTurn(events.lon[n])) - x(lon), y(events.lat[n]) - y(lat)) < reach);
}

// Drawing

function paint() {
  const aspect = (about.stretch * (northmost - south)) / (eastmost - west);
  const shape = Math.min(Math.max(aspect, 0.15), 6); // a mere strip could not be pointed at
  $("frame").style.maxWidth = `${Math.round(560 / shape)}px`;
  const width = canvas.clientWidth || 500, sharp = Math.max(devicePixelRatio, 2);
  canvas.width = Math.round(width * sharp);
  canvas.height = Math.round(width * sharp * shape);
  canvas.style.touchAction = camera.zoom > 1 ? "none" : "pan-y pinch-zoom";
  paintRates();
  paintOutlines(sharp);
  paintEvents(sharp, width);
  paintAxes(sharp, width);
  background = context.getImageData(0, 0, canvas.width, canvas.height);
  paintCursor();
}

function paintRates() {
  const { width, height } = canvas, { left, top, across, up } = bounds(), { areas, ofPixel } = shown.tiling;
  const image = context.createImageData(width, height), dots = new Uint32Array(image.data.buffer);
  const palette = new Uint32Array(Uint8Array.from([...about.colours, OUTSIDE].flat()).buffer);
  const [low, high] = shown.scale.map(Math.log), last = about.colours.length - 1;
  const colours = shown.daily && Uint32Array.from(shown.daily, (daily, tile) => {
    const share = (Math.log((daily * UNIT_KM2) / areas[tile]) - low) / (high - low);
    return palette[Math.round(Math.min(Math.max(share, 0), 1) * last)];
  });
  const column = Int32Array.from({ length: width }, (_, x) => stepOf(lonEdges, left + ((x + 0.5) / width) * across));
  dots.fill(palette[last + 1]);
  for (let y = 0; colours && y < height; y++) {
    const row = stepOf(latEdges, top - ((y + 0.5) / height) * up);
    for (let x = 0; row >= 0 && x < width; x++) {
      const tile = column[x] < 0 ? -1 : ofPixel[row * columns + column[x]];
      if (tile >= 0) dots[y * width + x] = colours[tile];
    }
  }
  context.putImageData(image, 0, 0);
}

function paintOutlines(sharp) {
  const [x, y] = projection();
  context.strokeStyle = "#39424e";
  for (const [thickness, steps] of about.outlines) {
    let lon = 0, lat = 0, lifted = true;
    context.beginPath();
    for (const step of steps) {
      if (step) context[lifted ? "moveTo" : "lineTo"](x((lon += step[0]) / 1000), y((lat += step[1]) / 1000));
      lifted = !step;
    }
    context.lineWidth = 1.3 * thickness * sharp;
    context.stroke();
  }
}

function paintEvents(sharp, width) {
  const [x, y] = projection(), few = shown.events.length < 400;
  const crowding = few ? 1 : Math.min(1, Math.sqrt((width * camera.zoom) / shown.events.length / 3));
  context.beginPath();
  for (const n of shown.events) {
    const radius = sharp * crowding * (3 + 2.5 * (events.magnitude[n] - about.magnitude));
    const across = x(inTurn(events.lon[n])), down = y(events.lat[n]);
    context.moveTo(across + radius, down);
    context.arc(across, down, Math.max(radius, 0), 0, 2 * Math.PI);
  }
  for (const [colour, thickness] of few ? [["#fff", 2.8], ["#0b2a6b", 1.3]] : [["#0b2a6b", 0.6 * crowding + 0.15]]) {
    Object.assign(context, { strokeStyle: colour, lineWidth: thickness * sharp });
    context.stroke();
  }
}

function paintAxes(sharp, width) {
  const { left, top, across, up } = bounds(), [x, y] = projection();
  const steps = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 90];
  const marks = (first, span, most) => {
    const step = steps.find((each) => span / each <= most) ?? 90, found = [];
    for (let n = Math.ceil(first / step + 0.3); n < (first + span) / step - 0.3; n++) found.push(n * step);
    return found;
  };
  const label = (text, across, down) => {
    context.strokeText(text, across, down);
    context.fillText(text, across, down);
  };
  Object.assign(context, { font: `${11 * sharp}px system-ui, sans-serif`, fillStyle: "#1c2430", lineJoin: "round" });
  Object.assign(context, { strokeStyle: "#fffc", lineWidth: 2.5 * sharp, textAlign: "center", textBaseline: "bottom" });
  for (const lon of marks(left, across, width / 70)) {
    label(east(lon), x(lon), canvas.height - 6 * sharp);
    context.fillRect(x(lon) - sharp / 2, canvas.height - 5 * sharp, sharp, 5 * sharp);
  }
  Object.assign(context, { textAlign: "left", textBaseline: "middle" });
  for (const lat of marks(top - up, up, canvas.height / sharp / 60)) {
    label(north(lat), 7 * sharp, y(lat));
    context.fillRect(0, y(lat) - sharp / 2, 5 * sharp, sharp);
  }
}

function paintCursor() {
  const tile = readOut(), [x, y] = projection(), sharp = canvas.width / (canvas.clientWidth || 500);
  context.putImageData(background, 0, 0);
  if (!cursor) return;
  const [lon, lat] = tile ? [tile.lon, tile.lat] : [[cursor.lon, cursor.lon], [cursor.lat, cursor.lat]];
  const box = [x(lon[0]) - 2 * sharp, y(lat[1]) - 2 * sharp, x(lon[1]) - x(lon[0]) + 4 * sharp, y(lat[0]) - y(lat[1]) + 4 * sharp];
  for (const [colour, thickness] of [["#fff", 3.5], ["#000", 1.5]]) {
    Object.assign(context, { strokeStyle: colour, lineWidth: thickness * sharp });
    context.strokeRect(...box);
  }
}

// Controls

/** Put the cursor at a place, and bring that into sight. */
function follow(place) {
  const { left, top, across, up } = bounds(), { lon, lat } = (cursor = place);
  if (lon >= left && lon <= left + across && lat <= top && lat >= top - up) return paintCursor();
  Object.assign(camera, { lon, lat });
  paint();
}

function zoom(factor) {
  camera.zoom = Math.min(Math.max(camera.zoom * factor, 1), MAX_ZOOM);
  if (cursor) Object.assign(camera, { lon: cursor.lon, lat: cursor.lat });
  paint();
}

/** The period that holds a time; else the next, or the last. */
function periodAt(time) {
  const found = view.spans.findIndex((spans) => time < spans.at(-1)[1]);
  return found < 0 ? view.spans.length - 1 : found;
}

function goTo(number) {
  period = Math.min(Math.max(number, 0), view.labels.length - 1);
  $("slider").value = $("window").selectedIndex = period;
  $("slider").setAttribute("aria-valuetext", view.labels[period]);
  // Not while it is being typed, when a year of two digits would be taken at its word.
  if (document.activeElement !== $("date")) $("date").value = minute(view.spans[period][0][0]).slice(0, 10);
  return choose();
}

function setView(number) {
  const time = view.spans[period][0][0];
  view = about.views[number];
  period = periodAt(time);
  const byDate = view.kind === "updates", { time: times, magnitude } = events;
  $("steps").hidden = view.labels.length < 2;
  $("slider").max = view.labels.length - 1;
  $("date").hidden = $("largest").hidden = !byDate;
  $("window").hidden = byDate;
  $("window").replaceChildren(...(byDate ? [] : view.labels.map((label) => new Option(label))));
  if (byDate) {
    const held = [...times.keys()].sort((a, b) => magnitude[b] - magnitude[a]).filter(
      (n) => about.views[0].spans[0].some(([start, end]) => start <= times[n] && times[n] < end));
    const options = held.slice(0, 20).map((n) => new Option(eventText(n), n));
    $("largest").replaceChildren(new Option("Go to an earthquake…", ""), ...options);
    $("largest").hidden = !options.length;
    [$("date").min, $("date").max] = [0, -1].map((n) => minute(view.spans.at(n)[0][0]).slice(0, 10));
  }
  return goTo(period);
}

function placeOf(pointer) {
  const box = canvas.getBoundingClientRect(), { left, top, across, up } = bounds();
  const lon = left + ((pointer.clientX - box.left) / box.width) * across;
  return { lon, lat: top - ((pointer.clientY - box.top) / box.height) * up };
}

let grip = null;
canvas.onpointerdown = (pointer) => {
  cursor = placeOf(pointer);
  grip = camera.zoom > 1 ? cursor : null;
  paintCursor();
};
canvas.onpointermove = (pointer) => {
  const place = placeOf(pointer);
  if (grip && pointer.buttons) {
    camera.lon += grip.lon - place.lon;
    camera.lat += grip.lat - place.lat;
    paint();
  } else {
    cursor = place;
    paintCursor();
  }
};
canvas.onpointerup = canvas.onpointercancel = () => (grip = null);
canvas.onkeydown = (key) => {
  const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[key.key];
  const action = {
    "+": () => zoom(2),
    "=": () => zoom(2),
    "-": () => zoom(0.5),
    PageUp: () => goTo(period - 1),
    PageDown: () => goTo(period + 1),
  }[key.key];
  if (!(move || action) || key.ctrlKey || key.metaKey || key.altKey) return;
  key.preventDefault();
  if (action) return void action();
  const stride = shown.tiling.merged * (key.shiftKey ? 10 : 1), from = cursor ?? camera;
  const moved = (edges, value, way) => {
    const step = Math.min(Math.max(below(edges, value + 1e-9) - 1 + way * stride, 0), edges.length - 2);
    return (edges[step] + edges[step + 1]) / 2;
  };
  follow({ lon: moved(lonEdges, from.lon, move[0]), lat: moved(latEdges, from.lat, move[1]) });
};

$("model").append(...about.models.map((name) => new Option(name)));
$("model").selectedIndex = about.models.findIndex((name) => view.models.some((each) => each.name === name));
$("view").append(...about.views.map((each) => new Option(each.name)));
$("view").parentElement.hidden = about.views.length < 2;
$("model").onchange = choose;
$("view").onchange = () => setView($("view").selectedIndex);
$("window").onchange = () => goTo($("window").selectedIndex);
$("slider").oninput = () => goTo(+$("slider").value);
$("earlier").onclick = () => goTo(period - 1);
$("later").onclick = () => goTo(period + 1);
$("date").onchange = () => $("date").value && goTo(periodAt($("date").valueAsNumber));
$("date").onblur = () => goTo(period);
$("largest").onchange = () => {
  const n = $("largest").value;
  if (!n) return;
  $("largest").selectedIndex = 0;
  goTo(periodAt(events.time[n])).then(() => follow({ lon: inTurn(events.lon[n]), lat: events.lat[n], event: +n }));
};
$("closer").onclick = () => zoom(2);
$("further").onclick = () => zoom(0.5);
$("colours").getContext("2d").putImageData(new ImageData(Uint8ClampedArray.from(about.colours.flat()), 256), 0, 0);

await setView(0);
$("still").hidden = true;
$("live").hidden = false;
paint();
addEventListener("beforeprint", () => context.putImageData(background, 0, 0));
let paintedFor = innerWidth;
addEventListener("resize", () => paintedFor !== innerWidth && ((paintedFor = innerWidth), paint()));
