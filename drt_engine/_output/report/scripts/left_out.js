// Who does not ride: requests that the plan leaves unserved, and bookings that never became requests.

function whyLeftOut(rider) {
  const heading = rider.status === "unserved" ? reasonOf(rider) : rider.row !== null && `Row ${rider.row}`;
  return joined(
    [heading && element("b", {}, isolated(heading)), rider.detail && element("span", {}, rider.detail)],
    ": ",
  );
}

function showUnserved() {
  const section = find("#unserved");
  section.querySelector(".scroller").hidden = !unserved.length;
  section.querySelector("p").textContent = unserved.length
    ? `${counted(unserved.length, "request")}, ${counted(personsIn(unserved), "person")}`
    : `The plan serves every request${rejected.length ? ", but not the rejected bookings below" : ""}.`;
  const row = (rider) =>
    bookingRow(
      rider,
      cell("td.train", "Train", destination(rider)),
      element("td.wide", {}, whyLeftOut(rider)),
    );
  const rows = new Map(unserved.map((rider) => [rider, row(rider)]));
  fill(section.querySelector("tbody"), [...rows.values()]);
  onSelect(() => markChosen(rows));
}

function showRejected() {
  if (!rejected.length) return dropSection("rejected");
  const row = (rider) =>
    bookingRow(
      rider,
      cell("td.number", "Row", rider.row !== null && String(rider.row)),
      element("td.wide", {}, rider.detail),
    );
  find("#rejected p").textContent =
    `${counted(rejected.length, "booking")} could not be planned. Correct the table of bookings, and build again.`;
  fill(find("#rejected tbody"), rejected.map(row));
}
