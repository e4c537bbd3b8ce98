agent bad :*x 0 @ ; end-agent
:noname 50 0 do 0 bad spawn drop loop ; execute settle
\ expect-error: 49 more `bad` agents are parked with the same fault
