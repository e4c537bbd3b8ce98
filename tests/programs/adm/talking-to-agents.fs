\ The model sleeps until a guard holds, and its commands reach the node.
signal ALARM
agent listener
  var heard integer
  :*work 5 ms  1 heard +! ;
  :$ALARM ." alarm " . cr ;
  :%habit |work heard @ 4 < ?work . ;
  habit
end-agent
0 listener spawn constant ear
%am
entity watch(_who) {
  definition seen = 0, heard = agent(_who, heard)
  action
    heard > seen -> seen = |heard|; out tuple(SEEN, heard); rm tuple(SEEN, ?),
    heard == 2 && seen == 1 -> raise ALARM(heard * 10) to _who
}
watch($ear)
run
%forth
settle   \ expect: alarm 20
.tuples  \ expect: (SEEN, 4)
