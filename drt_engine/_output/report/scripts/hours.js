// A long day's routes hide each other, so the map can show one hour of it.

const HOUR = 3600;
const LONG_DAY_SECONDS = 4 * HOUR;

const dayStart = tripsInOrder[0]?.departure;
const dayEnd = [...trips, ...returns].reduce((latest, drive) => Math.max(latest, drive.arrival), 0);
const longDay = dayEnd - dayStart > LONG_DAY_SECONDS;

/** `hour` is the second at which it starts, or null for the whole day. */
const runsIn = (drive, hour) => hour === null || (drive.departure < hour + HOUR && drive.arrival >= hour);

const onHour = (follower) =>
  find("#hour").addEventListener("change", ({ target }) =>
    follower(target.value ? Number(target.value) : null),
  );

function showHours() {
  if (!longDay) return;
  const list = find("#hour");
  list.hidden = false;
  for (let hour = dayStart - (dayStart % HOUR); hour <= dayEnd; hour += HOUR) {
    if ([...trips, ...returns].some((drive) => runsIn(drive, hour)))
      list.append(element("option", { value: hour }, hoursOf({ departure: hour, arrival: hour + HOUR })));
  }
}

// First of all followers: a chosen trip would fade the hour, and hide the list that scrolls to it.
onHour(() => clearSelection());
