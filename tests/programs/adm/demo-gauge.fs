demo gauge  settle
\ expect: `gauge.pid .stacks` or `tui` shows the gauges. `60 1 customer spawn drop` brings more work
\ expect: 20 jobs wait: hurry up
\ expect: the queue is empty: slow down
\ expect: 20 jobs wait: hurry up
\ expect: the queue is empty: slow down
%am
print(served, " ", backlog, " ", work)  // expect: 60 0 0
