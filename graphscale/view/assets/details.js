// The strip at the bottom: all that is known of what is pointed at or selected.

(() => {
  const MOST_LISTED = 40;
  const MOST_SPOKES = 8;
  const panel = d3.select("#details");
  const column = (name) => panel.append("div").attr("class", `column ${name}`);

  function chips(parent, title, kind) {
    parent.append("h3").text(title);
    return parent.append("ul").attr("class", `chips ${kind}`);
  }

  function addClass(list, index, note) {
    const chip = list.append("li").attr("title", classes[index].iri);
    chip.append("span").attr("class", "class").text(classes[index].name);
    if (note) chip.append("small").text(note);
    return chip;
  }

  function addLink(parent, item, text) {
    const button = parent.append("button").attr("class", "jump").on("click", () => {
      select(item);
      panel.node().focus();
    });
    if (item.isStar) drawBadge(button, item);
    button.append("span").text(text ?? item.name);
  }

  function addAll(list, items, add) {
    for (const item of items.slice(0, MOST_LISTED)) add(list.append("li"), item);
    if (items.length > MOST_LISTED) list.append("li").text(`and ${figure(items.length - MOST_LISTED)} more`);
  }

  function drawDiagram(star) {
    const [parent, spokes] = [column("diagram"), spokesOf(star)];
    const hidden = spokes.length > MOST_SPOKES ? `, ${MOST_SPOKES} of ${spokes.length} kinds of link` : "";
    parent.append("h3").text(`Star ${star.number}${hidden}`);
    const svg = parent.append("svg").attr("viewBox", "-190 -68 380 136").attr("role", "img")
      .attr("aria-label", `Leaves: ${star.leaves.map(leafText).join(", ") || "none"}`);
    for (const { leaf, x, y } of drawStar(svg, star, 17, [60, 58], spokes.slice(0, MOST_SPOKES))) {
      const label = svg.append("g").classed("idle", Boolean(leaf.isIdle)).attr("text-anchor", x < 0 ? "end" : "start")
        .attr("transform", `translate(${x + Math.sign(x) * 9},${y + (leaf.tells.length ? -2 : 4)})`);
      label.append("title").text([leafText(leaf), ...leaf.tells].join("\n"));
      label.append("text").text(clipped(leaf.property, 20));
      label.append("text").attr("class", "tells").attr("y", 12).text(clipped(leaf.tells.join(", "), 22));
    }
    if (spokes.length > star.leaves.length) parent.append("p").text("Dotted: links of some members, which need no leaf.");
  }

  function showIndividual(individual) {
    const [star, about] = [starOf(individual), column("about")];
    about.append("h2").text(individual.name);
    about.append("p").attr("class", "iri").text(individual.iri);
    if (star) addLink(about, star, `${star.name}, ${counted(currentRound().groupOf.get(star).members, "member")}`);

    const types = column("types");
    const asserted = chips(types, "Asserted classes", "asserted");
    for (const index of individual.asserted) addClass(asserted, index);
    const inferred = chips(types, "Inferred classes", "inferred");
    const since = (index) => rounds.findIndex((_, round) => starOf(individual, round)?.classes.includes(index));
    for (const index of [...individual.inferred].sort((a, b) => since(a) - since(b))) {
      const round = since(index);
      addClass(inferred, index, round < 0 ? report.prover : `round ${rounds[round].number}`).classed("later", round > view.round);
    }

    if (star) drawDiagram(star);
    const links = column("related");
    links.append("h3").text(isSample ? "Asserted links in the sample" : "Asserted links");
    addAll(links.append("ul"), individual.links, (item, link) => {
      item.append("span").attr("class", "via").text(leafText(link));
      addLink(item, link.other);
    });
  }

  function showStar(star) {
    const [group, members, about] = [currentRound().groupOf.get(star), membersOf(star), column("about")];
    about.append("h2").text(star.name);
    about.append("p").text(counted(group.members, "member") + (isSample ? `, ${figure(members.length)} in the sample` : ""));
    const origins = group.origins.filter(([before]) => before !== star.index);
    if (origins.length) {
      about.append("h3").text("Came in this round");
      addAll(about.append("ul").attr("class", "origins"), origins, (item, [before, count]) => {
        if (stars[before]) drawBadge(item, stars[before]);
        item.append("span").text(`${figure(count)} from ${stars[before]?.name ?? "a star that is not shown"}`);
      });
    }

    const types = column("types");
    const [asserted, inferred] = [chips(types, "Asserted classes", "asserted"), chips(types, "Inferred classes", "inferred")];
    star.classes.forEach((index, position) => {
      const told = group.asserted[position];
      const note = (count) => count < group.members && `for ${figure(count)}`;
      if (told) addClass(asserted, index, note(told));
      if (told < group.members) addClass(inferred, index, note(group.members - told));
    });
    if (star.conditions.length) {
      addAll(chips(types, "Also true of its members", "conditions"), star.conditions, (item, text) => item.text(text));
    }
    if (distinction(star)[0]?.startsWith("variant ")) {
      types.append("p").text("Its variants differ only in intermediate conclusions that have no short wording.");
    }

    drawDiagram(star);
    const related = column("related");
    related.append("h3").text(isSample ? "Members in the sample" : "Members");
    addAll(related.append("ul"), members, addLink);
  }

  function showGuide() {
    const steps = [
      ["Abstract", "Individuals that look alike to the ontology share a star, whose number, shape and colour they carry."],
      ["Prove", "Only the stars are reasoned about. What holds for a centre holds for every member, and what holds for a leaf, for their neighbours."],
      ["Refine", "Those who learn something move to another star, and are ringed in that round. This repeats until nothing changes."],
      ["Try it", "Point at a star to see its members, or at an individual to see its star. Click to keep the selection, then step through the rounds."],
    ];
    for (const [title, text] of steps) {
      const part = column("guide");
      part.append("h2").text(title);
      part.append("p").text(text);
    }
  }

  let shown;
  panel.attr("tabindex", -1);
  events.on("point.details", () => {
    const item = attended();
    // Redrawing the same thing would take the focus from a button in it.
    if (shown?.item === item && shown.round === view.round) return;
    shown = { item, round: view.round };
    panel.classed("idle", !item).selectAll("*").remove();
    (!item ? showGuide : item.isStar ? showStar : showIndividual)(item);
    d3.select("#spoken").text(item ? `${item.name}, star ${attendedStar()?.number ?? "none"}` : "");
  });
})();
