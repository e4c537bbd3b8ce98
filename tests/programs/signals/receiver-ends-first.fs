signal COIN
agent brief  :*w -1 kill ;  :$COIN . ;  end-agent
0 brief spawn  60 COIN rot raise  settle
\ expect-report: the signal `COIN` has no receiver: process 1 has ended without handling it
60 COIN brief raise
\ expect-report: `brief` is a class, and this needs the id of an agent
%scriptic
start { duration=5: }
%forth
60 COIN rot raise  settle   \ expect-report: process 2 has ended without handling it
