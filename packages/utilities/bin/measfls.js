#!/usr/bin/env node
import '../../../dist/measfls.js';
