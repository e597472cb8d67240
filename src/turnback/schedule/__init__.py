"""A whole day: periods, timetable, train duties, the checker and the passenger simulation."""
