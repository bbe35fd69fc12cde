// The searchable list of every booking: served, unserved or rejected.

const ROWS_AT_ONCE = 200; // more would make each keystroke slow
const MOST_ROWS_UNASKED = 1000; // that are laid out only to scroll to a chosen rider

/** Without case and accents, so that "joao" finds "João". */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function showRiders() {
  const search = find("#search");
  const onlyChosen = find("#only-chosen input");
  const scroller = find("#riders .scroller");
  const rows = new Map();
  const rowOf = (rider) => rows.get(rider) ?? rows.set(rider, riderRow(rider)).get(rider);
  const texts = new Map(riders.map((rider) => [rider, searchText(rider)]));
  let found = riders;
  let limit = ROWS_AT_ONCE;

  const draw = () => {
    const shown = found.slice(0, limit);
    fill(find("#riders tbody"), shown.map(rowOf));
    markChosen(rows);
    find("#riders table").hidden = !found.length;
    find("#more").hidden = shown.length === found.length;
    find("#more").textContent = `Show more (${grouped(found.length - shown.length)} left)`;
    find("#found").textContent =
      `${found === riders ? "" : `${grouped(found.length)} of `}${counted(riders.length, "booking")}`;
  };
  const filter = () => {
    const matching = matches(texts, search.value);
    found = onlyChosen.checked ? matching.filter((rider) => rider.trip === selection.trip) : matching;
    limit = ROWS_AT_ONCE;
    draw();
    scroller.scrollTop = 0;
  };
  const showUpTo = (count) => {
    if (count <= limit) return;
    limit = count;
    draw();
  };
  search.addEventListener("input", filter);
  onlyChosen.addEventListener("change", filter);
  find("#more").addEventListener("click", () => {
    const next = found[limit];
    showUpTo(limit + ROWS_AT_ONCE);
    rowOf(next).querySelector("button")?.focus({ preventScroll: true });
  });
  addEventListener("beforeprint", () => showUpTo(found.length));

  onSelect(({ trip, rider }) => {
    find("#only-chosen").hidden = !trip;
    if (onlyChosen.checked && !(trip && scroller.contains(document.activeElement))) {
      onlyChosen.checked = Boolean(trip);
      filter();
    }
    const first = rider ? found.indexOf(rider) : found.findIndex((other) => trip && other.trip === trip);
    if (first < MOST_ROWS_UNASKED) showUpTo(Math.ceil((first + 1) / ROWS_AT_ONCE) * ROWS_AT_ONCE);
    markChosen(rows);
    if (first >= 0 && first < limit) reveal(scroller, rowOf(found[first]), { top: 40 });
  });
  draw();
}

/** Those with the query as it stands, so that "bus 2" is not every bus with a 2; else those with all its words. */
function matches(texts, query) {
  const words = folded(query).split(/\s+/).filter(Boolean);
  if (!words.length) return riders;
  const having = (parts) => riders.filter((rider) => parts.every((part) => texts.get(rider).includes(part)));
  const exact = having([words.join(" ")]);
  return exact.length ? exact : having(words);
}

function searchText(rider) {
  const { trip, train } = rider;
  const outcome = {
    served: () => [
      rider.stop.name,
      clock(rider.pickup),
      twoWay && clock(rider.dropoff),
      `${trip.vehicle.name}, trip ${trip.number}`,
    ],
    unserved: () => ["not served", "unserved", reasonOf(rider), rider.detail],
    rejected: () => ["rejected", rider.row !== null && `row ${rider.row}`, rider.detail],
  }[rider.status]();
  const booked = [rider.id, rider.name, rider.station?.name, train?.name, train && trainText(train)];
  booked.push(spacesText(rider.spaces));
  if (twoWay && rider.station) booked.push(directionOf(rider));
  return folded([...booked, ...outcome].filter(Boolean).join("\n"));
}

function markChosen(rows) {
  for (const [rider, row] of rows) {
    row.classList.toggle("chosen", rider === selection.rider || rider.trip === selection.trip);
    row.classList.toggle("marked", rider === selection.rider);
  }
}

/** On a phone the rows become cards, where `label` stands in for the column's heading. */
const cell = (description, label, ...content) => element(description, { "data-label": label }, content);

function riderRow(rider) {
  const { trip } = rider;
  if (!trip) {
    const status = element("span.badge", {}, rider.status === "rejected" ? "Rejected" : "Not served");
    const why = element("td.wide", { colspan: (twoWay ? 9 : 7) + Number(rideLimits) }, status, " ", whyLeftOut(rider));
    return bookingRow(rider, why);
  }
  const row = bookingRow(
    rider,
    twoWay && cell("td.direction", "Direction", arrow(rider.goesHome), ` ${sentence(directionOf(rider))}`),
    cell("td.stop", "Stop", isolated(rider.stop.name)),
    cell("td.time", "Pickup", clock(rider.pickup)),
    twoWay && cell("td.time", "Drop-off", clock(rider.dropoff)),
    cell("td.trip", "Trip", swatch(trip.vehicle), tripName(trip)),
    cell("td.train", "Train", destination(rider)),
    cell("td.number", "Walk", minutes(rider.walk)),
    cell("td.number", "Ride", minutes(rider.ride)),
    rideLimits && cell("td.number", "Longest ride", minutes(rider.longestRide)),
    cell("td.number", "Wait", minutes(rider.wait)),
  );
  return coloured(row, trip.vehicle);
}

/** A row that starts with who booked. A click anywhere on it chooses the rider; its button serves the keyboard. */
function bookingRow(rider, ...cells) {
  const choosable = rider.status !== "rejected";
  const name = element(
    choosable ? "button.link" : "b",
    choosable ? { type: "button" } : {},
    isolated(riderName(rider)),
  );
  const id = rider.name && element("small", {}, isolated(rider.id));
  const row = element(
    `tr.${rider.status}`,
    {},
    element("th", { scope: "row" }, joined([name, id, spacesTag(rider)], " ")),
    cell("td.number.persons", "Persons", rider.persons !== null && String(rider.persons)),
    cells,
  );
  if (choosable)
    row.addEventListener("click", () => (rider === selection.rider ? clearSelection() : selectRider(rider)));
  return row;
}

function destination(rider) {
  const { train, station } = rider;
  if (!train) return [twoWay && (rider.goesHome ? "from " : "to "), isolated(station.name)];
  const where = severalStations && [train.arrives ? " at " : " from ", isolated(station.name)];
  return [trainText(train), element("small", {}, where, " · ", isolated(train.name))];
}
