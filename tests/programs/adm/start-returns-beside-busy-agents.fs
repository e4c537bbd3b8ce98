symbol BEAT
agent pulse
  :*beat BEAT 1 out  1 ms ;
  :%habit |beat 1 ?beat . ;
  habit
end-agent
0 pulse spawn drop
%am
set silent = true
entity meter() {
  definition beats = count(BEAT)
  action beats >= 3 print(beats) -> stop, true ->
}
meter()
start  // expect: 3
%forth
5000 ticks  model.pid .stacks  \ Halted, it has still kept up.
\ expect: model 2, blocked in halted
\ expect:   definitions
\ expect:     beats = 7  <- count(BEAT)  // read by meter()
\ expect:   actions: 2 of 2 guards true
\ expect:   > meter(): beats >= 3 print(beats) -> stop
\ expect:   > meter(): true
\ expect:   stopped after 507 cycles
