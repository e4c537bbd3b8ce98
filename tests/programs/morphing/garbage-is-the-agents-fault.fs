agent body :f 1 ; :*x 255 1 ref(f) extent drop 1+ >c  f ; end-agent
agent head :*x 0 1 16 >c ; end-agent
agent draft :*x 0 new dup !cf 1 2 3 3 0 >c  0 swap 0 run ; end-agent
agent huge :*x 0 1 9999999999 >c ; end-agent
0 body spawn 0 head spawn 0 draft spawn 0 huge spawn settle  faults . cr  \ expect: 4
\ expect-error: the code word 0xff is not an instruction
\ expect-error: the frame is damaged at offset 16
\ expect-error: a frame begins with SETLUT
\ expect-error: a frame holds at most
