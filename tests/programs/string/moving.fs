create b 6 allot
: fresh s" abcdef" b swap move ;  : show b 6 type cr ;
fresh b b 1+ 5 cmove show   \ expect: aaaaaa
fresh b 1+ b 5 cmove show   \ expect: bcdeff
fresh b b 1+ 5 cmove> show  \ expect: aabcde
fresh b 1+ b 5 cmove> show  \ expect: ffffff
fresh b 1+ 3 blank show     \ expect: a   ef
