package main

import _ "github.com/mcfboard/mcfboard/internal/hugeheap" // fewer page faults in every command
