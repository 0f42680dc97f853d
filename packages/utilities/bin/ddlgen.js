#!/usr/bin/env node
import '../../../dist/ddlgen.js';
