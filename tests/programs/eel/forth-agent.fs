\ An event with a process id raises a signal, and one with `forth` hears a signal.
signal double  signal doubled
agent doubler
  :*wait ;
  :$double  2 * doubled parent @ raise ;
end-agent
%eel
?- spawn(doubler, [], _Pid),
   event(id(_, p(main, _Pid)), double(21)),
   event(id(_, p(main, forth)), doubled(X)).
% expect: X = 42.
