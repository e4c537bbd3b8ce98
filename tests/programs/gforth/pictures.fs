\ A picture survives whatever is printed while it is open, or before it is used.
12 0 <# # 5. d. #s #> type cr                          \ expect: 5 12
12 0 <# #s #> 77. ud. 7. 4 d.r space type cr           \ expect: 77    7 12
1 0 <<# #s 2 0 <<# #s #> type #>> #> type #>> cr       \ expect: 21

: nest ( n -- ) ?dup if dup 0 <<# #s #> rot 1- recurse  drop c@ emit #>> then ;
30 nest cr                                             \ expect: 123456789111111111122222222223

\ Pictures that are never given up do not use the room up, and a spare `#>>` does no harm.
: careless 2000 0 do i 0 <<# #s #> 2drop loop ;
careless  34 0 <<# #s #> 5. d. type #>> cr             \ expect: 5 34
: spare 2000 0 do #>> loop ;  spare 6. d. cr           \ expect: 6

: long ( n -- u ) <<# 0 do 'x' hold loop 0 0 #> nip #>> ;
256 long .  257 ' long catch . drop cr                 \ expect: 256 -17
