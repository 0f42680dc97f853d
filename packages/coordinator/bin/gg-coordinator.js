#!/usr/bin/env node
import '../../../dist/gg-coordinator.js';
