showHeadlines();
showTrips();
showTimeline();
showRiders();
showUnserved();
showRejected();
showMap();
showReminder();
