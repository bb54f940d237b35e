// The scene, what is pointed at and selected, and the marks that both sides share.
// The scripts of this folder are joined into one. Text from the scene reaches the page through .text() only.
"use strict";

const scene = JSON.parse(document.getElementById("scene").textContent);
const { individuals, stars, rounds, classes, report } = scene;
const isSample = individuals.length < report.individuals;

// The layout writes `index`, `x` and `y` of its own on the individuals.
individuals.forEach((individual, position) => Object.assign(individual, { position, links: [] }));
stars.forEach((star, index) => Object.assign(star, { index, isStar: true, number: index + 1 }));
for (const star of stars) star.name = star.title.join(", ") || "No named class";
for (const round of rounds) round.groupOf = new Map(round.groups.map((group) => [stars[group.star], group]));
for (const [s, p, o] of scene.links) {
  individuals[s].links.push({ property: scene.properties[p], other: individuals[o], incoming: false });
  if (s !== o) individuals[o].links.push({ property: scene.properties[p], other: individuals[s], incoming: true });
}

// `pointed` and `selected` are each an individual, a star or null.
const view = { round: rounds.length - 1, pointed: null, selected: null };
const events = d3.dispatch("round", "point", "select");

const currentRound = () => rounds[view.round];
const starOf = (individual, round = view.round) => stars[rounds[round].starOf[individual.position]];
const membersOf = (star) => individuals.filter((individual) => starOf(individual) === star);
const attended = () => view.pointed ?? view.selected;
const attendedStar = () => attended() && (attended().isStar ? attended() : starOf(attended()));

function point(item) {
  view.pointed = item;
  events.call("point");
}

function select(item) {
  view.selected = item;
  events.call("select");
  point(null);
}

function goToRound(index) {
  if (!rounds[index]) return;
  view.round = index;
  events.call("round");
  select(view.selected?.isStar && !currentRound().groupOf.has(view.selected) ? null : view.selected);
}

const figure = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
const clipped = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);
const leafText = (leaf) => `${leaf.incoming ? "←" : "→"} ${leaf.property}`;

// A star is known by its number. Shape and colour repeat at different periods, so each helps without the other.
const COLOURS = ["#6ea8e8", "#f2a541", "#5cc29f", "#ee8577", "#b49be6", "#e3cf4f", "#62c6dc", "#ec9ac6", "#a3c566"];
const polygon = (corners, radius, turn) => {
  const angles = Array.from({ length: corners }, (_, corner) => (2 * Math.PI * (corner + turn)) / corners);
  return `M${angles.map((angle) => [radius * Math.sin(angle), -radius * Math.cos(angle)]).join("L")}Z`;
};
const SHAPES = ["M-1,0a1,1 0 1 0 2,0a1,1 0 1 0 -2,0", polygon(4, 1.27, 0.5), polygon(4, 1.27, 0), polygon(6, 1.1, 0.5), polygon(5, 1.14, 0)];
const colourOf = (star) => (star ? COLOURS[star.index % COLOURS.length] : "#fff");
const shapeOf = (star) => SHAPES[star ? star.index % SHAPES.length : 0];

function drawMark(parent, star, radius) {
  parent.append("path").attr("class", "mark").attr("d", shapeOf(star)).attr("fill", colourOf(star))
    .attr("transform", `scale(${radius})`);
  parent.append("text").attr("class", "number").attr("font-size", radius * (star.number > 99 ? 0.75 : 1)).text(star.number);
}

function drawBadge(parent, star) {
  const svg = parent.append("svg").attr("class", "badge").attr("viewBox", "-13 -13 26 26").attr("aria-hidden", true);
  drawMark(svg, star, 10);
}

// The item that an arrow key leads to, given each item's place as [x, y].
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
function towards([dx, dy], from, items, place) {
  const [x0, y0] = place(from);
  let [best, least] = [from, Infinity];
  for (const item of items) {
    const [x, y] = place(item);
    const ahead = (x - x0) * dx + (y - y0) * dy;
    const cost = ahead + 3 * Math.abs((x - x0) * dy - (y - y0) * dx);
    if (ahead > 0 && cost < least) [best, least] = [item, cost];
  }
  return best;
}
