// The top and the foot of the page.

function showHeadlines() {
  fill(find("#day"), joined(facts.day.map(isolated)));
  fill(
    find("#notices"),
    facts.notices.map((text) => element("p.notice", {}, text)),
  );
  fill(find("#figures"), facts.figures.map(figure));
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
  };
  for (const node of document.querySelectorAll("[data-needs]")) if (!uses[node.dataset.needs]) node.remove();
  if (facts.violations.length) showViolations();
}

function figure([label, value, unit, note]) {
  return element(
    "div",
    {},
    element("dt", {}, label),
    element("dd.value", {}, value, unit && element("small", {}, ` ${unit}`)),
    element("dd.note", {}, note),
  );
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
