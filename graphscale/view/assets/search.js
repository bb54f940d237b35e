// Finds individuals by name or IRI, and stars by class.

(() => {
  const MOST_MATCHES = 12;
  const [input, list] = [d3.select("#search"), d3.select("#matches")];
  let [matches, active] = [[], 0];

  function find(query) {
    const has = (text) => text.toLowerCase().includes(query);
    const rank = ({ name }) => (name.toLowerCase() === query ? 0 : name.toLowerCase().startsWith(query) ? 1 : has(name) ? 2 : 3);
    return [
      ...individuals.filter((individual) => has(individual.name) || has(individual.iri)),
      ...[...currentRound().groupOf.keys()].filter((star) => star.classes.some((index) => has(classes[index].name))),
    ].sort((a, b) => rank(a) - rank(b));
  }

  function open(isOpen) {
    list.property("hidden", !isOpen);
    input.attr("aria-expanded", isOpen).attr("aria-activedescendant", null);
  }

  function activate(index) {
    active = index;
    list.selectAll("[role=option]").attr("aria-selected", (_, position) => position === index);
    input.attr("aria-activedescendant", matches[index] ? `match-${index}` : null);
    point(matches[index] ?? null);
  }

  function choose(item) {
    open(false);
    select(item);
  }

  input.on("input focus", () => {
    const query = input.property("value").trim().toLowerCase();
    const all = query ? find(query) : [];
    matches = all.slice(0, MOST_MATCHES);
    list.selectAll("*").remove();
    matches.forEach((item, index) => {
      const option = list.append("li").attr("role", "option").attr("id", `match-${index}`)
        .on("pointermove", () => activate(index))
        .on("pointerdown", () => choose(item));
      const star = item.isStar ? item : starOf(item);
      if (star) drawBadge(option, star);
      option.append("span").text(item.name);
      option.append("small").text(item.isStar ? "star" : "individual");
    });
    const note = all.length ? `and ${figure(all.length - matches.length)} more` : `No match${isSample ? " in the sample" : ""}`;
    if (!all.length || all.length > matches.length) list.append("li").attr("class", "note").text(note);
    open(Boolean(query));
    activate(0);
  });

  input.on("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: matches.length - 1 }[event.key];
    if (!matches.length || list.property("hidden")) return;
    if (event.key === "Enter") choose(matches[active]);
    else if (step !== undefined) activate((active + step) % matches.length);
    else return;
    event.preventDefault();
  });

  input.on("blur", () => {
    open(false);
    point(null);
  });
  events.on("round.search", () => open(false));
})();
