\ A demo brings up links that are up already, and gives no notice of that.
demo wildfire
\ expect: Watch page 4 of `tui`. `5 storm` starts more fires.
\ expect: `gauge.pid .stacks` and `supervisor why` look inside.
