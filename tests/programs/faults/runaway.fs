agent spinner :*x begin again ; end-agent
5000 activity-limit  0 spinner spawn settle  instructions . cr  \ expect: 5000
kill  \ expect-report: has run for 5000 instructions without ending
