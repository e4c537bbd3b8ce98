\ Definitions as live gauges over Forth agents, with a guard that calls for help

symbol JOB  signal HURRY

agent customer
  par jobs integer
  :*order JOB 1 9 random 2 out  -1 jobs +!  100 ms ;
  :%habit |order jobs @ ?order . ;
  habit
end-agent

agent clerk
  var served integer  var delay integer
  :*begin-work 400 delay ! ;
  :*serve JOB 0b10 2 in drop  delay @ ms  1 served +! ;
  :$HURRY ( ms -- ) delay ! ;
  :%habit |begin-work 1 ?serve . |serve 1 ?serve . ;
  habit
end-agent

60 1 customer spawn value the-customer
0 clerk spawn value the-clerk

%am
model gauge
reset

entity office(_clerk) {
  definition
    backlog = count(JOB, ?),
    work = sum(JOB, ?),
    served = agent(_clerk, served),
    hurried = false
  action
    backlog >= 20 && !hurried print(backlog, " jobs wait: hurry up") ->
      hurried = true; raise HURRY(20) to _clerk,
    backlog == 0 && hurried print("the queue is empty: slow down") ->
      hurried = false; raise HURRY(400) to _clerk
}

office($"the-clerk")
run

%forth
.( `gauge.pid .stacks` or `tui` shows the gauges. `60 1 customer spawn drop` brings more work) cr
