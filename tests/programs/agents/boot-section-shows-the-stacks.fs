agent a :*x 7 8 >r 1 0b1 1 in r> 2drop ; :%t |x . ; t end-agent
0 a spawn settle .frame
\ expect: a 1: 47 code words
\ expect: BOOT
\ expect:   0000  SETLUT 17
\ expect:   0001  VAL 7
\ expect:   0002  VAL 1
\ expect:   0003  VAL 1
\ expect:   0004  VAL 1
\ expect:   0005  VAL 0
\ expect:   0006  VAL 8
\ expect:   0007  TOR
\ expect:   0008  NOP                    7 times
\ expect:   0015  CALL 2                 t
\ expect: LUT
\ expect:   0016  LUT 8
\ expect:   0017  ACT     26 1   43      #1 x
\ expect:   0021  TRANS   39 1    0      #2 t
\ expect: ACT x
\ expect:   0025  DEF 1 12               x
\ expect:   0026  VAL 7
\ expect:   0027  VAL 8
\ expect:   0028  TOR
\ expect:   0029  VAL 1
\ expect:   0030  VAL 1
\ expect:   0031  VAL 1
\ expect:   0032  VAL 0
\ expect: > 0033  IN
\ expect:   0034  QBLOCK
\ expect:   0035  FROMR
\ expect:   0036  DROP2
\ expect:   0037  EXIT
\ expect: TRANS t
\ expect:   0038  TRANS 2 7              t
\ expect:   0039  VAL 33
\ expect:   0040  VAL 1
\ expect:   0041  BRANCHL
\ expect:   0042  NOP
\ expect:   0043  TCALL 1                x
\ expect:   0044  END
\ expect:   0045  EXIT
\ expect: TOP LEVEL
\ expect:   0046  BRANCH -31             to 0015
