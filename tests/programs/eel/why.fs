\ `why` names the partner and the constraint that are awaited.
%eel
stuck :-
    sync(w, started),
    precedes(id(a, p(w, boss)), id(b, p(w, stdout))),
    ( event(id(a, p(w, boss)), go) ; event(id(b, p(w, stdout)), done) ).
:- sync(init, (w, stuck)).
%forth
settle  2 why
\ expect: w 2 waits in `stuck` for `boss` or a constraint
\ expect:   a disjunct waits for `boss`: event(id(a,p(w,boss)),go)
\ expect:   a disjunct waits for a constraint: id(a,p(w,boss)) has to precede event(id(b,p(w,stdout)),done)
\ expect:   nothing that is running can wake it
