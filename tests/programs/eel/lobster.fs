\ The higher drive takes over, but only once the running pattern has ended. Its
\ competences run only while it is triggered, and all end with the body.
include words/library/lobster.eel
%eel
body(Action, Count) :-
    ( inp(count(Before)) -> true ; Before = 0 ),
    Count is Before + 1,
    Count < 13,
    out(count(Count)),
    sleep(5),
    ( pid(bug_dodge, _) -> writeln(Action-alert) ; writeln(Action) ).

danger(Count, near) :- between(3, 6, Count).
stroll(_, [lift, swing, drop]).
dodge(near, [duck, roll]).

:- lobster(bug, [
    body(body),
    sense(danger, danger),
    drive(roam, 1, always, [competence(stroll, 9, always, pattern(stroll))]),
    drive(flee, 2, when(danger), [
        competence(escape, 1, always, [competence(dodge, 1, when(danger), pattern(dodge))])
    ])
]).
%forth
settle agents . cr
\ expect: rest
\ expect: lift
\ expect: swing
\ expect: drop-alert
\ expect: duck-alert
\ expect: roll-alert
\ expect: duck-alert
\ expect: roll-alert
\ expect: lift
\ expect: swing
\ expect: drop
\ expect: lift
\ expect: 1
