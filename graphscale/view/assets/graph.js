// The left side: individuals and their asserted links. Zooming spreads them out, and text keeps its size.

const graph = (() => {
  const FEW_LINKS = 14; // up to this many are labelled at once
  const svg = d3.select("#graph");
  const isSmall = individuals.length <= 80;
  const size = () => [svg.node().clientWidth, svg.node().clientHeight];

  // One line for all the links between two individuals.
  const pairs = new Map();
  for (const [s, p, o] of scene.links) {
    const key = `${Math.min(s, o)} ${Math.max(s, o)}`;
    if (s !== o && !pairs.has(key)) pairs.set(key, { source: individuals[s], target: individuals[o], names: [] });
    if (pairs.get(key)?.source.position === s) pairs.get(key).names.push(scene.properties[p]);
  }
  const lines = [...pairs.values()];

  function layOut() {
    const [width, height] = size();
    const linked = new Set(lines.flatMap((line) => [line.source, line.target]));
    const alone = individuals.filter((individual) => !linked.has(individual));
    const room = 1 - (0.4 * alone.length) / (individuals.length || 1);
    const aspect = Math.min(2, Math.max(0.5, width / (height * room) || 1)) ** 0.55;
    // Repulsion would drive small components far out, and shrink all else to fit.
    const isStray = (individual) => [individual, ...individual.links.map((link) => link.other)].every((each) => each.links.length < 5);
    const pull = (individual) => (isSmall ? 0.07 : isStray(individual) ? 0.13 : 0.07);
    const ticks = isSmall ? 400 : 120;
    d3.forceSimulation([...linked]).stop().alphaDecay(1 - 0.01 ** (1 / ticks))
      .force("links", d3.forceLink(lines).distance(isSmall ? 70 : 40))
      .force("apart", d3.forceManyBody().strength(isSmall ? -420 : -90).theta(1.1))
      .force("room", d3.forceCollide(isSmall ? 30 : 13))
      .force("x", d3.forceX().strength((individual) => pull(individual) / aspect))
      .force("y", d3.forceY().strength((individual) => pull(individual) * aspect))
      .tick(ticks);
    shelve(alone, [...linked]);
  }

  // Individuals without links stand in rows below the others, by their last star.
  function shelve(alone, linked) {
    const gap = isSmall ? 80 : 24;
    const [[left, right], [, bottom]] = linked.length ? extents(linked) : [[0, 0], [0, 0]];
    const columns = Math.min(alone.length, Math.ceil(Math.max((right - left) / gap, Math.sqrt(1.5 * alone.length))));
    alone.sort((a, b) => starOf(a)?.index - starOf(b)?.index).forEach((individual, index) => {
      individual.x = (left + right) / 2 + gap * ((index % columns) - (columns - 1) / 2);
      individual.y = bottom + gap * (1.5 + Math.floor(index / columns));
    });
  }

  const span = (values) => [Math.min(...values), Math.max(...values)];
  const extents = (some) => ["x", "y"].map((axis) => span(some.map((each) => each[axis])));

  const [lineLayer, nodeLayer, textLayer] = [0, 1, 2].map(() => svg.append("g"));
  const edges = lineLayer.selectAll("line").data(lines).join("line").attr("class", "link");
  const nodes = nodeLayer.selectAll("g").data(individuals).join("g").attr("class", "individual")
    .on("pointerenter", (_, individual) => point(individual))
    .on("pointerleave", () => point(null))
    .on("click", (event, individual) => {
      event.stopPropagation();
      select(individual);
    });
  const rings = nodes.append("circle").attr("class", "ring");
  const marks = nodes.append("path").attr("class", "mark");
  const numbers = nodes.append("text").attr("class", "number");
  const byDegree = [...individuals].sort((a, b) => b.links.length - a.links.length);
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = `12px ${getComputedStyle(document.body).fontFamily}`;
  for (const individual of individuals) {
    individual.label = clipped(individual.name, isSmall ? 28 : 20);
    individual.width = pen.measureText(individual.label).width;
  }

  let transform = d3.zoomIdentity;
  let radius = 0;
  const place = (individual) => transform.apply([individual.x, individual.y]);
  const isVisible = ([x, y], [width, height]) => x > 0 && y > 0 && x < width && y < height;
  const zoom = d3.zoom().scaleExtent([0.05, 12]).on("zoom", (event) => {
    transform = event.transform;
    draw();
  });

  function draw() {
    radius = Math.max(3, Math.min(13, transform.k * (isSmall ? 14 : 8)));
    svg.classed("far", radius < 8);
    nodes.attr("transform", (individual) => `translate(${place(individual)})`);
    marks.attr("transform", `scale(${radius})`);
    rings.attr("r", radius * 1.3 + 2.5);
    nodeLayer.attr("font-size", radius * 0.95);
    edges.each(function ({ source, target }) {
      const [[x1, y1], [x2, y2]] = [place(source), place(target)];
      const short = (radius * 1.2 + 1) / (Math.hypot(x2 - x1, y2 - y1) || 1);
      const [dx, dy] = [(x2 - x1) * short, (y2 - y1) * short];
      d3.select(this).attr("x1", x1 + dx).attr("y1", y1 + dy).attr("x2", x2 - dx).attr("y2", y2 - dy);
    });
    drawLabels();
  }

  const touches = (line, item) => line.source === item || line.target === item;

  // Those that are highlighted.
  function lit() {
    const item = attended();
    if (!item) return [];
    return item.isStar ? membersOf(item) : [item, ...item.links.map((link) => link.other)];
  }

  // As many names as fit without covering each other, the most telling first.
  function drawLabels() {
    const [item, bounds, labels] = [attended(), size(), []];
    const places = individuals.map(place);
    const box = ([x, y]) => [x - radius, y - radius, x + radius, y + radius];
    const taken = (radius < 8 ? lit().map(place) : places).filter((at) => isVisible(at, bounds)).map(box);
    const add = (text, kind, width, spots) => {
      for (const [x, y] of spots) {
        const [left, top, right, bottom] = [x - width / 2 - 2, y - 7, x + width / 2 + 2, y + 7];
        if (left < 0 || right > bounds[0] || top < 0 || bottom > bounds[1]) continue;
        if (kind !== "name chief" && taken.some((b) => left < b[2] && right > b[0] && top < b[3] && bottom > b[1])) continue;
        const margin = radius < 8 && !item ? 22 : 0;
        taken.push([left - margin, top - margin, right + margin, bottom + margin]);
        return labels.push({ text, kind, x, y });
      }
    };
    const highlighted = new Set(lit());
    const named = radius >= 8 ? byDegree : item ? [] : byDegree.slice(0, 20);
    for (const individual of new Set([...highlighted, ...named])) {
      const [x, y] = places[individual.position];
      const [below, beside] = [radius * 1.3 + 10, radius + 8 + individual.width / 2];
      const kind = individual === item ? "name chief" : item && !highlighted.has(individual) ? "name dim" : "name";
      const spots = [[x, y + below], [x, y - below], [x + beside, y], [x - beside, y]];
      if (isVisible([x, y], bounds)) add(individual.label, kind, individual.width, spots);
    }
    const labelled = lines.length <= FEW_LINKS ? lines : lines.filter((line) => touches(line, item));
    for (const { source, target, names } of labelled.slice(0, FEW_LINKS)) {
      const [text, [x1, y1], [x2, y2]] = [clipped(names.join(", "), 28), place(source), place(target)];
      const spots = [0.5, 0.4, 0.6].map((part) => [x1 + (x2 - x1) * part, y1 + (y2 - y1) * part]);
      add(text, "property", pen.measureText(text).width * 0.9, spots);
    }
    textLayer.selectAll("text").data(labels).join("text").attr("class", (label) => label.kind)
      .attr("x", (label) => label.x).attr("y", (label) => label.y).text((label) => label.text);
  }

  function fit() {
    if (!individuals.length) return;
    const [width, height] = size();
    const [[left, right], [top, bottom]] = extents(individuals);
    const [across, down] = isSmall ? [100, 70] : [50, 30];
    const scale = Math.max(0.05, Math.min(2.4, (width - across) / (right - left), (height - down) / (bottom - top)));
    const centred = d3.zoomIdentity.translate(width / 2, height / 2).scale(scale);
    svg.call(zoom.transform, centred.translate(-(left + right) / 2, -(top + bottom) / 2));
  }

  function reveal(individual) {
    if (!isVisible(place(individual), size())) svg.call(zoom.translateTo, individual.x, individual.y);
  }

  const zoomBy = (factor) => svg.call(zoom.scaleBy, factor);
  const ZOOMS = { "+": () => zoomBy(1.5), "=": () => zoomBy(1.5), "-": () => zoomBy(1 / 1.5), 0: fit };
  d3.select("#zoom-in").on("click", ZOOMS["+"]);
  d3.select("#zoom-out").on("click", ZOOMS["-"]);
  d3.select("#zoom-fit").on("click", fit);

  svg.call(zoom).on("click", () => select(null)).on("blur", () => point(null)).on("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !individuals.length) return;
    const [arrow, from] = [ARROWS[event.key], attended()?.isStar ? null : attended()];
    if (arrow && event.shiftKey) {
      svg.call(zoom.translateBy, (-60 * arrow[0]) / transform.k, (-60 * arrow[1]) / transform.k);
    } else if (arrow) {
      point(from ? towards(arrow, from, individuals, place) : byDegree[0]);
      reveal(view.pointed);
    } else if (event.key === "Enter" && from) select(from);
    else if (ZOOMS[event.key]) ZOOMS[event.key]();
    else return;
    event.preventDefault();
  });

  events.on("round.graph", () => {
    marks.attr("d", (each) => shapeOf(starOf(each))).attr("fill", (each) => colourOf(starOf(each)));
    numbers.text((each) => starOf(each)?.number);
    nodes.classed("moved", (each) => view.round > 0 && starOf(each) !== starOf(each, view.round - 1));
  });
  events.on("select.graph", () => view.selected && !view.selected.isStar && reveal(view.selected));
  events.on("point.graph", () => {
    const [item, highlighted] = [attended(), new Set(lit())];
    svg.classed("attending", Boolean(item));
    nodes.classed("lit", (each) => highlighted.has(each))
      .classed("chief", (each) => each === item || (Boolean(item?.isStar) && highlighted.has(each)));
    edges.classed("lit", (line) => touches(line, item));
    drawLabels();
  });

  svg.classed("small", isSmall);
  return { layOut, fit };
})();
