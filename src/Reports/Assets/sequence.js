// The sequence chart. Only what is in view is drawn, and arrows that land on the same pixels are drawn once,
// so the size of the drawing does not depend on the number of messages.
(() => {
  "use strict";
  const WIDTH = 1120, HEIGHT = 680, TOP = 66, BOTTOM = 668, ROW = 22, MOST_DETAILED = 400;
  const INK = "#1c2430", SOFT = "#667080", LOST = "#b3261e";
  const COLOURS = { plan: "#0b5fa5", request: "#c65200", schedule: "#00805d", t_star: "#00805d", sample: "#8a4a9c", switch: INK, refusal: LOST };
  const part = name => document.getElementById("sequence-" + name);
  const data = JSON.parse(part("data").textContent);
  const chart = part("chart"), tip = part("tip");
  const lane = block => 180 + block * 200;
  const colour = kind => Object.hasOwn(COLOURS, kind) ? COLOURS[kind] : SOFT;

  // Times are in nanoseconds. The setup has a clock of its own, so it is moved to before time zero.
  const messages = [];
  let setupLength = 0;
  for (let i = 0, sent = 0; i < data.messages.length; i += 6) {
    const [route, loop, gap, delay, queued, bytes] = data.messages.slice(i, i + 6);
    sent += gap;
    const setup = data.routes[route].phase === "setup";
    messages.push({ route: data.routes[route], loop, sent, delay, queued, bytes, setup, lost: delay < 0, start: 0, end: 0 });
    if (setup) setupLength = Math.max(setupLength, sent + Math.max(delay, 0));
  }
  const medianDelay = list => {
    const delays = Float64Array.from(list.filter(m => m.delay > 0), m => m.delay).sort();
    return delays[delays.length >> 1] ?? 1e7;
  };
  let usualDelay = 1e7;
  const clock = m => m.setup ? m.sent - setupLength - usualDelay : m.sent;

  let shown = [], routes = new Set(), events = [], drawn = [], first = 0, last = 1, top = 0, span = 1, highlight = null;

  // Gives each send and each later arrival a place on the vertical axis: its time, or else a row of its own.
  function layOut() {
    const loop = part("loop").value, toScale = part("scale").checked;
    const kinds = new Set([...part("kinds").querySelectorAll(":checked")].map(box => box.value));
    const ofLoop = messages.filter(m => loop === "all" || m.loop === +loop);
    usualDelay = medianDelay(ofLoop);
    routes = new Set(ofLoop.map(m => m.route));
    shown = ofLoop.filter(m => kinds.has(m.route.kind));
    events = [];
    for (const m of shown) {
      events.push({ time: clock(m), send: 1, m, place: 0 });
      if (m.delay > 0) events.push({ time: clock(m) + m.delay, send: 0, m, place: 0 });
    }
    events.sort((a, b) => a.time - b.time || a.send - b.send);
    let place = 0, underWay = 0, before = events[0];
    for (const event of events) {
      const elapsed = 1.2 * (event.time - before.time) / usualDelay;
      place += (event.send ? before.send || elapsed > 0 ? 1 : 0.6 : 0) + Math.min(elapsed, underWay > 0 ? 8 : 0.7);
      event.place = toScale ? event.time : place;
      const m = event.m;
      if (event.send) m.start = event.place;
      m.end = event.place + (m.lost ? toScale ? usualDelay / 2 : 0.5 : 0);
      underWay += event.send ? +(m.delay > 0) : -1;
      before = event;
    }
    const [from, to] = [events[0]?.place ?? 0, events.at(-1)?.place ?? 0];
    const margin = toScale ? Math.max(0.02 * (to - from), usualDelay) : 1;
    [first, last] = [from - margin, to + margin];
  }

  // The first event at or after a value of "place" or of "time".
  function search(key, value) {
    let low = 0, high = events.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (events[middle][key] < value) low = middle + 1; else high = middle;
    }
    return low;
  }

  // Lays the chart out again after a change of filter, and stays at the same time in the run.
  function refresh() {
    const time = top > first ? events[search("place", top)]?.time : undefined;
    layOut();
    const place = time === undefined ? undefined : events[search("time", time)]?.place;
    if (part("scale").checked) show(first, last - first);
    else show(place === undefined ? first : place - 1, (BOTTOM - TOP) / ROW);
  }

  function show(newTop, newSpan) {
    const toScale = part("scale").checked;
    span = Math.max(toScale ? 100 : 4, Math.min(newSpan, Math.max(last - first, toScale ? 0 : (BOTTOM - TOP) / ROW)));
    top = Math.max(first, Math.min(newTop, last - span));
    part("position").value = last - span > first ? (top - first) / (last - span - first) : 0;
    draw();
  }

  function zoom(factor, share) {
    const anchor = top + share * span;
    show(anchor - share * span * factor, span * factor);
  }

  function add(tag, attributes, text) {
    const element = document.createElementNS(chart.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    return chart.appendChild(element);
  }

  const pixel = place => TOP + (place - top) / span * (BOTTOM - TOP);
  const seconds = nanoseconds => +(nanoseconds / 1e9).toFixed(9) + " s";
  const milliseconds = nanoseconds => +(nanoseconds / 1e6).toPrecision(6) + " ms";
  const short = (text, length) => text.length > length ? text.slice(0, length - 1) + "…" : text;
  const segment = a => `M${a.x1.toFixed(1)} ${a.y1.toFixed(1)}L${a.x2.toFixed(1)} ${a.y2.toFixed(1)}`;

  function draw() {
    chart.replaceChildren();
    tip.hidden = true;
    add("rect", { width: WIDTH, height: HEIGHT, fill: "#fff" });
    drawTimes();
    data.blocks.forEach((_, block) => add("path", { d: `M${lane(block)} ${TOP - 12}V${HEIGHT}`, stroke: "#aab2bd" }));
    const visible = shown.filter(m => m.end >= top && m.start <= top + span);
    drawArrows(visible);
    highlight = add("path", { stroke: "#f2b705", "stroke-width": 7, opacity: 0.55, fill: "none" });
    drawHeads();
    part("count").textContent = `${visible.length.toLocaleString("en")} of ${shown.length.toLocaleString("en")} messages in view`;
  }

  function drawTimes() {
    const label = (y, text) => {
      add("path", { d: `M104 ${y.toFixed(1)}H${WIDTH - 20}`, stroke: "#eceff2" });
      add("text", { x: 98, y: (y + 4).toFixed(1), "text-anchor": "end", fill: SOFT, class: "time" }, text);
    };
    if (part("scale").checked) {
      const decade = 10 ** Math.floor(Math.log10(span / 8)), step = decade * [1, 2, 5, 10].find(n => n * decade >= span / 12);
      for (let i = Math.max(0, Math.ceil(top / step)); i * step <= top + span; i++) label(pixel(i * step), seconds(i * step));
      if (pixel(0) > TOP + 18 && shown.some(m => m.setup)) label(TOP + 2, "setup");
      return;
    }
    for (let i = search("place", top); i < events.length && events[i].place <= top + span;) {
      const { m, send, place, time } = events[i];
      label(pixel(place), (m.setup ? "setup " : "") + ((m.sent + (send ? 0 : m.delay)) / 1e9).toFixed(usualDelay < 1e6 ? 6 : 4) + " s");
      i = Math.max(search("time", time + 0.5), search("place", place + span * 16 / (BOTTOM - TOP)), i + 1);
    }
  }

  function drawArrows(visible) {
    const detailed = visible.length <= MOST_DETAILED, grain = visible.length > 20 * MOST_DETAILED ? 4 : 1;
    const paths = new Map(), taken = new Set(), labels = [];
    const extend = (style, d) => paths.set(style, (paths.get(style) ?? "") + d);
    drawn = [];
    for (const m of visible) {
      const { from, to, kind, fromNode, toNode, duplicate } = m.route;
      const x1 = lane(from), x2 = m.lost ? x1 + 0.55 * (lane(to) - x1) : lane(to), y1 = pixel(m.start), y2 = pixel(m.end);
      if (!detailed) {
        const cell = y => Math.round(Math.max(-1, Math.min(y, HEIGHT + 1)) / grain) + 1;
        const key = (((cell(y1) * 700 + cell(y2)) * 5 + from) * 5 + to) * 2 + m.lost;
        if (taken.has(key)) continue;
        taken.add(key);
      }
      const arrow = { m, x1, y1, x2, y2 }, ink = m.lost ? LOST : colour(kind);
      const width = !detailed ? 0.6 : fromNode !== toNode ? 1.8 : 1;
      drawn.push(arrow);
      extend(`${ink}|${width}|${m.lost ? "6 3" : duplicate ? "2 3" : "none"}|none`, segment(arrow));
      if (m.lost) extend(`${ink}|1.8|none|none`, `M${x2.toFixed(1)} ${y2.toFixed(1)}m-4-4l8 8m0-8l-8 8`);
      if (!detailed) continue;
      if (!m.lost) extend(`${ink}|0|none|${ink}`, head(arrow));
      // The last two lifelines send a fan of arrows leftwards, so their labels go on the right, clear of it.
      const outside = from >= data.blocks.length - 2 && x2 < x1, right = outside || x2 > x1;
      const x = x1 + (right ? 8 : -8), y = y1 + (outside ? 4 : -4);
      if (y > TOP - 4 && !labels.some(other => other.x === x && Math.abs(other.y - y) < 13) && span <= 48 * (part("scale").checked ? usualDelay : 1)) {
        labels.push({ x, y, ink, anchor: right ? "start" : "end", text: `${kind}, ${m.bytes} B${m.lost ? ", lost" : duplicate ? ", duplicate" : ""}` });
      }
    }
    for (const [style, d] of paths) {
      const [stroke, width, dashes, fill] = style.split("|");
      add("path", { d, stroke, fill, "stroke-width": width, "stroke-dasharray": dashes, class: "arrows" });
    }
    for (const { x, y, ink, anchor, text } of labels) {
      add("text", { x, y: y.toFixed(1), fill: ink, "text-anchor": anchor, stroke: "#fff", "stroke-width": 5, "stroke-linejoin": "round", "paint-order": "stroke", class: "label" }, text);
    }
  }

  function head({ x1, y1, x2, y2 }) {
    const angle = Math.atan2(y2 - y1, x2 - x1);
    const corner = turn => `${(x2 - 10 * Math.cos(angle + turn)).toFixed(1)} ${(y2 - 10 * Math.sin(angle + turn)).toFixed(1)}`;
    return `M${x2} ${y2.toFixed(1)}L${corner(0.36)}L${corner(-0.36)}z`;
  }

  function drawHeads() {
    add("rect", { width: WIDTH, height: TOP - 12, fill: "#fff" });
    data.blocks.forEach((title, block) => {
      const nodes = new Set();
      for (const route of routes) {
        if (route.from === block) nodes.add(route.fromNode);
        if (route.to === block) nodes.add(route.toNode);
      }
      add("rect", { x: lane(block) - 75, y: 10, width: 150, height: 44, rx: 6, fill: "#f5f7f9", stroke: INK });
      add("text", { x: lane(block), y: 28, "text-anchor": "middle", "font-weight": "bold", "font-size": 13, fill: INK }, title);
      add("text", { x: lane(block), y: 45, "text-anchor": "middle", fill: SOFT }, nodes.size > 1 ? "several nodes" : short([...nodes].join(), 22));
    });
  }

  function pointer(event) {
    const box = chart.getBoundingClientRect();
    return { x: (event.clientX - box.left) * WIDTH / box.width, y: (event.clientY - box.top) * HEIGHT / box.height };
  }

  function hover(event) {
    const { x, y } = pointer(event);
    let nearest = null, least = 9;
    for (const arrow of y > TOP - 12 ? drawn : []) {
      const dx = arrow.x2 - arrow.x1, dy = arrow.y2 - arrow.y1;
      const along = Math.max(0, Math.min(1, ((x - arrow.x1) * dx + (y - arrow.y1) * dy) / (dx * dx + dy * dy)));
      const distance = Math.hypot(arrow.x1 + along * dx - x, arrow.y1 + along * dy - y);
      if (distance < least) [nearest, least] = [arrow, distance];
    }
    tip.hidden = !nearest;
    highlight.setAttribute("d", nearest ? segment(nearest) : "");
    if (!nearest) return;
    const { route, loop, bytes, sent, delay, queued, lost, setup } = nearest.m;
    tip.textContent = [
      `${route.kind}${route.duplicate ? " (duplicate)" : ""}, ${bytes} bytes`,
      `${data.blocks[route.from]} (${route.fromNode}) → ${data.blocks[route.to]} (${route.toNode})`,
      `${data.oneRun ? `loop ${loop}, ` : ""}${data.loops[loop]}; ${route.phase} phase`,
      `sent at ${seconds(sent)}${setup ? " on the setup clock" : ""}`,
      lost ? `lost${route.lostBy ? ": " + route.lostBy : ""}` : `delay ${milliseconds(delay)}${queued > 0 ? `, of which ${milliseconds(queued)} queued` : ""}`,
    ].join("\n");
    const frame = chart.parentElement.getBoundingClientRect();
    tip.style.left = Math.max(0, Math.min(event.clientX - frame.left + 14, frame.width - tip.offsetWidth)) + "px";
    tip.style.top = event.clientY - frame.top + (y > HEIGHT - 140 ? -14 - tip.offsetHeight : 16) + "px";
  }

  function save() {
    const link = document.createElement("a");
    link.href = "data:image/svg+xml;charset=utf-8," + encodeURIComponent(new XMLSerializer().serializeToString(chart));
    link.download = "sequence.svg";
    link.click();
  }

  const loops = [...new Set(messages.map(m => m.loop))].sort((a, b) => a - b);
  for (const loop of loops) part("loop").add(new Option((data.oneRun ? loop + ": " : "") + data.loops[loop], loop));
  if (!data.oneRun) part("what").textContent = "Trigger";
  else if (loops.length !== 1) part("loop").add(new Option("all loops", "all"), 0);
  part("loop").value = loops[0] ?? "all";
  for (const kind of new Set(data.routes.map(route => route.kind))) {
    const label = part("kinds").appendChild(document.createElement("label"));
    label.style.color = label.style.accentColor = colour(kind);
    label.append(Object.assign(document.createElement("input"), { type: "checkbox", checked: true, value: kind }), " " + kind);
  }

  let grabbed = null;
  for (const name of ["loop", "kinds", "scale"]) part(name).addEventListener("change", refresh);
  part("in").addEventListener("click", () => zoom(0.5, 0.5));
  part("out").addEventListener("click", () => zoom(2, 0.5));
  part("all").addEventListener("click", () => show(first, Infinity));
  part("save").addEventListener("click", save);
  part("position").addEventListener("input", event => show(first + event.target.value * (last - span - first), span));
  chart.addEventListener("pointerdown", event => {
    grabbed = { y: pointer(event).y, top };
    chart.setPointerCapture(event.pointerId);
    hover(event);
  });
  chart.addEventListener("lostpointercapture", () => { grabbed = null; });
  chart.addEventListener("pointerleave", event => { tip.hidden ||= event.pointerType === "mouse"; });
  chart.addEventListener("pointermove", event => {
    if (grabbed) show(grabbed.top + (grabbed.y - pointer(event).y) / (BOTTOM - TOP) * span, span);
    else hover(event);
  });
  chart.addEventListener("wheel", event => {
    const before = top, zooming = event.ctrlKey || event.metaKey, pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    if (zooming) zoom(Math.exp(pixels / 250), (pointer(event).y - TOP) / (BOTTOM - TOP));
    else show(top + pixels / (BOTTOM - TOP) * span, span);
    // At either end of the run, the page scrolls on.
    if (zooming || top !== before) event.preventDefault();
  }, { passive: false });
  chart.addEventListener("keydown", event => {
    const move = { ArrowDown: 0.1, ArrowUp: -0.1, PageDown: 0.9, PageUp: -0.9, Home: -Infinity, End: Infinity }[event.key];
    const factor = event.ctrlKey || event.metaKey ? undefined : { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
    if (move) show(top + move * span, span);
    if (factor) zoom(factor, 0.5);
    if (move || factor) event.preventDefault();
  });
  refresh();
})();
