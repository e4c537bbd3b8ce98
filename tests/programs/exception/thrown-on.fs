\ A code that is caught and thrown again keeps its message.
: risky true abort" the valve is stuck" ;
: careful ['] risky catch ." cleaning up" cr throw ;
careful
\ expect: cleaning up
\ expect-error: the valve is stuck
