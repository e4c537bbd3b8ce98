\ The food race: robots in a maze live on feeders that refill ever more slowly.
\ `maze` builds the walls, and food_race(Robots) in Eel sets the rest going.

include words/library/lobster.eel

\ At most one wall leaves each corner, east or south, so nothing is ever walled in.
: wall ( x y -- )
  0 3 random case
    0 of  swap 1+ swap 0 1 link-down  endof
    1 of  1+ 1 0 link-down  endof
    nip nip
  endcase ;

: maze ( -- )  mesh-size 1- 0 ?do  dup 1- 0 ?do  i j wall  loop  loop drop ;

%eel

% Each robot is Name-Drives, such as red-[wander, feed]. The referee leaves the
% tuples starved(Name, Actions) and winner(Name) on this node.
food_race(Robots) :- sync(init, (referee, race_referee(Robots))).

race_referee(Robots) :-
    forall(between(1, 4, _), lobster_start(feeder, race_feeder)),
    forall(member(Name-Drives, Robots), lobster_start(Name, race_robot(Drives))),
    pairs_keys(Robots, Names),
    race_watch(Names).

race_watch([]).
race_watch([First|Others]) :-
    ( Others == [] -> out(winner(First)), format("~w wins~n", [First]) ; true ),
    sync(forth, Obituary),
    Obituary =.. [Name, Actions],
    out(starved(Name, Actions)),
    format("~w starves after ~d actions~n", [Name, Actions]),
    delete([First|Others], Name, Alive),
    race_watch(Alive).


% THE BRAIN stays on the referee's node. It is a Lobster with two drives.

race_brain(Drives, Robot, [body(race_relay(Robot))|Parts]) :-
    findall(Part, ( member(Drive, Drives), race_part(Drive, Part) ), Parts).

race_part(wander, sense(way, race_way)).
race_part(wander, drive(wander, 1, always, [
    competence(turn, 1, always, pattern(race_turn)),
    competence(move, 2, when(way), pattern(race_go))
])).
race_part(feed, sense(hunger, race_hunger)).
race_part(feed, sense(direction, race_direction)).
race_part(feed, sense(placement, race_placement)).
race_part(feed, drive(feed, 2, when(hunger, <(10)), [
    competence(approach, 1, when(direction), pattern(race_go)),
    competence(receive, 2, when(placement), pattern(race_receive))
])).

% The most promising way is mostly straight on, and never back.
race_way(Reading, Way) :-
    findall(Side, ( member(Side, [ahead, ahead, ahead, left, right]), race_is_clear(Side, Reading) ), Ways),
    random_member(Way, Ways).

race_is_clear(Side, Reading) :- Sensor =.. [Side, clear], memberchk(Sensor, Reading).

race_hunger(Reading, Hunger) :- memberchk(energy(Energy), Reading), race_full(Full), Hunger is Full - Energy.
race_direction(Reading, Side) :- memberchk(glow(Side), Reading), Side \== none.
race_placement(Reading, here) :- memberchk(food(Amount), Reading), Amount > 0.

race_turn(_, [left]).
race_receive(_, [dock, eat]).

race_go(ahead, [forward]).
race_go(left, [left, forward]).
race_go(right, [right, forward]).
race_go(behind, [left, left, forward]).

% Brain and robot talk in signals, which follow the robot wherever it goes.
race_relay(Robot, Action, Reading) :-
    sync(Robot, act(Action)),
    sync(forth, energy(Energy)),
    Energy > 0,
    Sensors = [ahead(_), left(_), right(_), glow(_), food(_)],
    maplist(sync(forth), Sensors),
    Reading = [energy(Energy)|Sensors].


% THE ROBOT is what moves on the mesh. Each action takes time, and a unit of energy.

race_full(80).

race_robot(Drives) :-
    process_name(Name),
    pid(Robot),
    race_brain(Drives, Robot, Parts),
    lobster(Name, Parts),
    lobster_name(Name, arbitrator, Arbitrator),
    pid(Arbitrator, Brain),
    race_scatter,
    race_full(Energy),
    race_live(robot(north, adrift, Energy), Brain, 1).

race_live(Before, Brain, Age) :-
    sync(forth, act(Action)),
    sleep(100),
    ( race_do(Action, Before, After) -> true ; After = Before ),
    After = robot(Heading, Docked, Had),
    Energy is Had - 1,
    sync(Brain, energy(Energy)),
    (   Energy > 0
    ->  forall(race_sensor(Heading, Sensor), sync(Brain, Sensor)),
        Older is Age + 1,
        race_live(robot(Heading, Docked, Energy), Brain, Older)
    ;   process_name(Name),
        parent_pid(Referee),
        Obituary =.. [Name, Age],
        sync(Referee, Obituary)
    ).

race_do(forward, robot(H, _, E), robot(H, adrift, E)) :- hop(H).
race_do(left, robot(H, _, E), robot(To, adrift, E)) :- race_side(left, H, To).
race_do(right, robot(H, _, E), robot(To, adrift, E)) :- race_side(right, H, To).
race_do(dock, robot(H, _, E), robot(H, docked, E)).
race_do(eat, robot(H, docked, E), robot(H, docked, Fed)) :-
    inp(food(Amount)),
    out(eaten),
    race_full(Full),
    Fed is min(Full, E + Amount).

race_sensor(Heading, Sensor) :-
    member(Side, [ahead, left, right]),
    race_side(Side, Heading, Towards),
    ( linked(Towards) -> Sensor =.. [Side, clear] ; Sensor =.. [Side, wall] ).
race_sensor(Heading, glow(Side)) :-
    findall(Distance-Towards, tuple(glow(Towards, Distance)), Glows),
    ( min_member(_-Nearest, Glows), race_side(Side, Heading, Nearest) -> true ; Side = none ).
race_sensor(_, food(Amount)) :- ( rdp(food(Amount)) -> true ; Amount = 0 ).

race_side(ahead, H, H).
race_side(right, H, To) :- race_clockwise(H, To).
race_side(left, H, To) :- race_clockwise(To, H).
race_side(behind, H, To) :- race_clockwise(H, Right), race_clockwise(Right, To).

race_clockwise(north, east).
race_clockwise(east, south).
race_clockwise(south, west).
race_clockwise(west, north).

% A long random walk ends at a random place.
race_scatter :-
    forall(between(1, 300, _), ( random_member(H, [north, east, south, west]), ignore(hop(H)) )).


% A FEEDER glows along its corridors while it is full. Each refill takes twice as
% long as the last.

race_feeder :- race_scatter, race_serve(2000).

race_serve(Delay) :-
    out(food(25)),
    race_shine(out),
    in(eaten),
    race_shine(inp),
    sleep(Delay),
    Longer is Delay * 2,
    race_serve(Longer).

race_shine(Change) :-
    forall(( race_clockwise(Away, _), race_side(behind, Away, Back) ), race_ray(Away, Back, 1, Change)).

race_ray(Away, Back, Distance, Change) :-
    (   hop(Away)
    ->  ignore(call(Change, glow(Back, Distance))),
        Further is Distance + 1,
        race_ray(Away, Back, Further, Change),
        ignore(hop(Back))
    ;   true
    ).
