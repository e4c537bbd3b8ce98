agent k :*x ." ran" cr ; end-agent
agent m :*a 0 k create drop ; end-agent
0 m spawn drop settle   \ expect: ran
\ expect-report: the class `k` now hides the built-in word
