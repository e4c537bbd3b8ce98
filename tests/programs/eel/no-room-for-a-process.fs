\ A process that finds no room is not started, and that is said.
1 vms  1 100000 code-limit
%eel
?- sync(init, (second, true)).
% expect: false.
% expect-report: cannot start `second`
