\ Loading ends the words that are running, since their code is gone. What is being
\ read goes on, at every level.
: greet ." hello " ;
save-session early.ron

: reload s" load-session early.ron  greet" evaluate ." never" ;
: guarded 3 0 do ['] reload catch drop loop ;
guarded greet cr        \ expect: hello hello
: fresh 1 2 + . ;  fresh depth . cr        \ expect: 3 0
