// The totals, the rounds and the keys that work everywhere. Then the first drawing.

(() => {
  const totals = d3.select("#totals");
  const figures = [[report.individuals, "individuals"], [report.asserted, "triples asserted"], [report.inferred, "inferred"]];
  for (const [number, noun] of figures) {
    const total = totals.append("span");
    total.append("strong").text(figure(number));
    total.append("span").text(` ${noun}`);
  }
  totals.append("span").attr("class", report.complete ? "verdict" : "verdict open")
    .text(report.complete ? "✓ complete" : "! may be incomplete");

  const links = scene.links.length < scene.allLinks ? `${figure(scene.links.length)} of ` : "";
  const who = isSample
    ? `A sample: ${figure(individuals.length)} of ${counted(report.individuals, "individual")}`
    : counted(individuals.length, "individual");
  d3.select("#data-note").classed("sample", isSample || Boolean(links))
    .text(`${who}, ${links}${counted(scene.allLinks, "asserted link")}`);

  function story() {
    const [round, before] = [currentRound(), rounds[view.round - 1]];
    const now = counted(round.allStars, "star");
    const end = view.round === rounds.length - 1 ? " This is the last round." : "";
    if (!before) return `What is asserted sorts the individuals into ${now}.${end}`;
    const since = round.number > before.number + 1 ? `Since round ${before.number}, ` : "";
    if (!round.moved) return `${since}${since ? "n" : "N"}o individual changed its star.${end}`;
    const count = round.allStars === before.allStars ? `still ${now}` : `from ${figure(before.allStars)} to ${now}`;
    return `${since}${counted(round.moved, "individual")} moved to another star: ${count}.${end}`;
  }

  const steps = d3.select("#rounds").selectAll("button").data(rounds).join("button")
    .attr("aria-label", (round) => `Round ${round.number}`).text((round) => round.number)
    .on("click", (_, round) => goToRound(rounds.indexOf(round)));
  d3.select("#previous").on("click", () => goToRound(view.round - 1));
  d3.select("#next").on("click", () => goToRound(view.round + 1));
  events.on("round.main", () => {
    steps.attr("aria-current", (round) => round === currentRound());
    d3.select("#previous").attr("aria-disabled", view.round === 0);
    d3.select("#next").attr("aria-disabled", view.round === rounds.length - 1);
    d3.select("#story").text(story());
  });

  d3.select(document).on("keydown", (event) => {
    if (event.key === "Escape") return select(null);
    if (event.target.id === "search" || event.metaKey) return;
    if (event.key === "/") document.getElementById("search").focus();
    else if (event.key === "[") goToRound(view.round - 1);
    else if (event.key === "]") goToRound(view.round + 1);
    else return;
    event.preventDefault();
  });

  graph.layOut();
  goToRound(view.round);
  graph.fit();
  d3.select(window).on("resize", graph.fit);
  d3.select("body").classed("ready", true);
})();
