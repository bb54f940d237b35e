// The right side: a card for each star of the round.

// A star's leaves, then the other kinds of link that members have, commonest first. Its signature leaves those out.
function spokesOf(star) {
  const own = new Set(star.leaves.map(leafText));
  const links = currentRound().groupOf.get(star).links.map(([property, incoming]) => ({ property, incoming, tells: [], isIdle: true }));
  return [...star.leaves, ...links.filter((link) => !own.has(leafText(link)))];
}

// A centre with these spokes. Returns where they end.
function drawStar(svg, star, radius, [across, down], leaves) {
  const spots = leaves.map((leaf, index) => {
    // Half a step from the top, so that labels can stand to the left and to the right.
    const angle = (2 * Math.PI * (index + 0.5)) / (leaves.length + (leaves.length % 2)) - Math.PI / 2;
    return { leaf, x: across * Math.cos(angle), y: down * Math.sin(angle) };
  });
  for (const { leaf, x, y } of spots) {
    const length = Math.hypot(x, y);
    const at = (distance) => [(x * distance) / length, (y * distance) / length];
    const ends = [at(radius * 1.15), at(length - radius / 4)];
    const arm = svg.append("g").classed("idle", Boolean(leaf.isIdle));
    arm.append("path").attr("class", "spoke").attr("d", `M${(leaf.incoming ? ends.reverse() : ends).join("L")}`);
    arm.append("circle").attr("class", "leaf").attr("cx", x).attr("cy", y).attr("r", radius / 4.5);
  }
  drawMark(svg, star, radius);
  return spots;
}

// What tells each of these stars from the others, rarest first.
function distinctions(namesakes) {
  const all = namesakes.map((star) => [...new Set([...star.leaves.map(leafText), ...star.conditions])].sort());
  const keys = all.map(String);
  const sharing = new Map();
  for (const trait of all.flat()) sharing.set(trait, (sharing.get(trait) ?? 0) + 1);
  const telling = [...sharing.keys()].filter((trait) => sharing.get(trait) < all.length)
    .sort((a, b) => sharing.get(a) - sharing.get(b) || a.length - b.length);
  return all.map((traits, index) => {
    const own = telling.filter((trait) => traits.includes(trait));
    const twins = [...keys.keys()].filter((other) => keys[other] === keys[index]);
    if (twins.length > 1) return [`variant ${twins.indexOf(index) + 1} of ${twins.length}`, ...own];
    return own.length ? own : telling.map((trait) => `lacks ${trait}`).reverse();
  });
}

// What tells a star from the others of the round that have its name. Empty if there are none.
function distinction(star) {
  const { groupOf } = currentRound();
  if (!groupOf.get(star).distinction) {
    const namesakes = [...groupOf.keys()].filter((other) => other.name === star.name);
    distinctions(namesakes).forEach((found, index) => (groupOf.get(namesakes[index]).distinction = found));
  }
  return groupOf.get(star).distinction;
}

(() => {
  const MOST_SPOKES = 8;
  const list = d3.select("#stars");
  const cards = () => list.selectAll(".star");
  const corner = (element) => [element.offsetLeft, element.offsetTop];

  function drawCard(star) {
    const [card, round] = [d3.select(this), currentRound()];
    const { members } = round.groupOf.get(star);
    const isNew = view.round > 0 && !rounds[view.round - 1].groupOf.has(star);
    card.classed("new", isNew).selectAll("*").remove();
    const svg = card.append("svg").attr("viewBox", "-32 -32 64 64").attr("aria-hidden", true);
    drawStar(svg, star, 12, [28, 28], spokesOf(star).slice(0, MOST_SPOKES));
    const text = card.append("span").attr("class", "text");
    text.append("strong").text(star.name);
    text.append("span").attr("class", "distinction").text(distinction(star).join(", ").replace(/([←→]) /g, "$1\u00a0"));
    const count = text.append("span").attr("class", "count");
    count.append("span").attr("class", "members").text(counted(members, "member"));
    if (isNew) count.append("span").attr("class", "tag").text("new");
    card.append("span").attr("class", "share").style("background", colourOf(star))
      .style("width", `${(100 * members) / round.groups[0].members}%`);
  }

  // Each card glides from where its members were, so that a split can be seen.
  function glide(before) {
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    cards().each(function (star) {
      const from = before.get(star) ?? before.get(stars[currentRound().groupOf.get(star).origins[0]?.[0]]);
      if (!from) return;
      const [x, y] = corner(this);
      this.animate({ translate: [`${from[0] - x}px ${from[1] - y}px`, "0 0"] }, { duration: 450, easing: "ease-in-out" });
    });
  }

  events.on("round.stars", () => {
    const before = new Map(cards().nodes().map((card) => [d3.select(card).datum(), corner(card)]));
    const round = currentRound();
    cards().data([...round.groupOf.keys()], (star) => star.index).join("button").attr("class", "star")
      .attr("tabindex", (_, index) => (index ? -1 : 0))
      .on("pointerenter focus", (_, star) => point(star))
      .on("pointerleave blur", () => point(null))
      .on("click", (_, star) => select(star))
      .each(drawCard);
    glide(before);
    const some = round.groups.length < round.allStars ? `${figure(round.groups.length)} of ` : "";
    const note = isSample ? ", with their true member counts" : ", one for each kind of individual";
    d3.select("#stars-note").text(`${some}${counted(round.allStars, "star")}${note}`);
  });

  events.on("point.stars", () => {
    const star = attendedStar();
    cards().classed("lit", (each) => each === star).attr("aria-pressed", (each) => each === view.selected);
    const card = list.select(".lit").node();
    if (card && !list.node().matches(":hover")) {
      const [pane, top] = [list.node(), card.offsetTop];
      pane.scrollTop = Math.min(top - 8, Math.max(pane.scrollTop, top + card.offsetHeight + 8 - pane.clientHeight));
    }
  });

  list.on("keydown", (event) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    towards(ARROWS[event.key], event.target, cards().nodes(), corner).focus();
  });
})();
