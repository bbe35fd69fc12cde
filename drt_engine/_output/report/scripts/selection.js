// The one choice that every view follows: a trip, a rider with their trip, or an unserved rider alone.

const selection = { trip: null, rider: null };
const followers = [];

const onSelect = (follower) => followers.push(follower);

function select(trip, rider = null) {
  Object.assign(selection, { trip: trip ?? null, rider });
  document.body.classList.toggle("choosing", Boolean(trip || rider));
  for (const follower of followers) follower(selection);
}

const selectRider = (rider) => select(rider.trip, rider);
const clearSelection = () => select(null);
const toggleTrip = (trip) => select(trip === selection.trip ? null : trip);

/** Says what is chosen to screen readers, and to anybody who has scrolled away from the details. */
function showReminder() {
  const reminder = find("#reminder");
  let panelInView = true;
  const update = () => (reminder.hidden = panelInView || !(selection.trip || selection.rider));
  const watch = (entries) => {
    panelInView = entries.at(-1).isIntersecting;
    update();
  };
  new IntersectionObserver(watch, { rootMargin: "-120px 0px" }).observe(find("#routes"));

  onSelect(({ trip, rider }) => {
    const label = trip
      ? [swatch(trip.vehicle), tripName(trip), ` · ${hoursOf(trip)}`]
      : rider && [isolated(riderName(rider)), " · not served"];
    fill(reminder.querySelector("span"), label);
    find("#announcement").textContent = label ? `Chosen: ${reminder.querySelector("span").textContent}` : "";
    update();
  });
  reminder.querySelector("button").addEventListener("click", clearSelection);
  document.addEventListener("keydown", (event) => {
    // In a search box with text, Escape empties the box.
    if (event.key === "Escape" && !(event.target.type === "search" && event.target.value)) clearSelection();
  });
}
