\ A switch of notation may be indented, and a process that waits for the prompt is not stuck.
%eel
:- true.
  %forth
ps
\ expect: ID  PAR  CLASS  STATE    NODE  POS  VM  CF:IP  ACTIVITY  AWAIT
\ expect: 1   0    main   waiting  0,0   0,0  0   -      ?-        a query
