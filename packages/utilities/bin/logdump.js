#!/usr/bin/env node
import '../../../dist/logdump.js';
