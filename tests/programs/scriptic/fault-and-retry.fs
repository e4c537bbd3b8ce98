: divisor 0 ;
%scriptic
inner = { 6 divisor / . cr }
outer = inner; { ." done" cr }
start outer
%forth
settle
\ expect-report: division by zero
\ expect-report: called from `outer`
redefine divisor 2 ;
retry settle
\ expect: 3
\ expect: done
