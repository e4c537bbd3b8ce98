\ Two Eel robots race for food in a maze, and the last one alive wins

include words/library/food-race.fs

9 7 mesh  0 0 visit  maze

%eel
:- food_race([red-[wander, feed], blue-[wander, feed]]).
%forth

.( Red and blue are off. `tui` shows the maze, `ps` their brains, and `settle` the result.) cr
