// The top and the foot of the page.

function showHeadlines() {
  fill(find("#day"), joined(facts.day.map(isolated)));
  fill(
    find("#notices"),
    facts.notices.map((text) => element("p.notice", {}, text)),
  );
  fill(find("#leading"), facts.leading.map(figure));
  fill(find("#fragility"), facts.fragility).hidden = !facts.fragility;
  fill(find("#figures"), facts.figures.map(figure));
  showRules();
  const late = (time) => time >= 24 * 3600;
  find("#past-midnight").hidden = !(
    [...trips, ...returns].some((drive) => late(drive.arrival)) ||
    riders.some((rider) => late(rider.train?.time))
  );
  find("#street-credit").hidden = !facts.map?.base;
  document.body.classList.toggle("two-way", twoWay);
  const uses = {
    "two-way": twoWay,
    holds: trips.some((trip) => holdsOf(trip).length),
    returns: returns.length,
    breaks: vehicles.some((vehicle) => vehicle.breaks.length),
    buffer: facts.buffered,
    spaces: riders.some((rider) => rider.spaces.length),
    "boarding-times": riders.some((rider) => rider.boardingSeconds),
    "ride-limits": rideLimits,
  };
  for (const node of document.querySelectorAll("[data-needs]")) if (!uses[node.dataset.needs]) node.remove();
  if (facts.violations.length) showViolations();
}

function figure([label, value, unit, note, alarming]) {
  return element(
    alarming ? "div.alarming" : "div",
    {},
    element("dt", {}, label),
    element("dd.value", {}, value, unit && element("small", {}, ` ${unit}`)),
    element("dd.note", {}, note),
  );
}

function showRules() {
  if (!facts.rules.length) return dropSection("rules");
  const rule = ([label, value]) => element("div", {}, element("dt", {}, label), element("dd", {}, value));
  fill(find("#rules dl"), facts.rules.map(rule));
}

function showViolations() {
  const item = ({ message, trip }) =>
    element(
      "li",
      {},
      message,
      " ",
      trip !== null && button("link", () => select(trips[trip]), "Show the trip"),
    );
  find("#violations").hidden = false;
  find("#violations h2").textContent =
    `This plan is not valid: ${counted(facts.violations.length, "violation")}`;
  fill(find("#violations ul"), facts.violations.map(item));
}

function dropSection(id) {
  find(`#${id}`).hidden = find(`nav [href="#${id}"]`).hidden = true;
}
