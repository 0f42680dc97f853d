// From a node's note of an operation on a whole file to the record that a trail has of it.
import { withNode } from '@trailgate/layouts';
import type { FileDefinition, FileEvent, Node } from '@trailgate/nsk-emulator';
import type { FileAttributes, FileOperation, LogAddress } from '@trailgate/trail-format';

export function fileOperationOf(node: Node, event: FileEvent, logged: LogAddress): FileOperation {
  const { operation: op, beforeId, afterId, partition } = event;
  const { catalog } = node.files;
  const definition = attributesOf(node, catalog.definition(beforeId));
  const after = attributesOf(node, catalog.definition(afterId));
  return { op, definition, after, partition, logged };
}

/** Without the ids that mean something only here, and with the node in each name. */
function attributesOf(node: Node, file: FileDefinition): FileAttributes {
  const alternateKeys = file.alternateKeys.map((key) => ({
    ...key,
    name: file.sql ? withNode(node.name, key.name) : key.name,
    file: key.file && withNode(node.name, key.file),
    indexId: undefined,
  }));
  const local = { definitionId: undefined, fileId: undefined };
  const attributes = { ...file, ...local, name: withNode(node.name, file.name), alternateKeys };
  // As a reader of the trail will have them, so that both ends judge an alter alike.
  return JSON.parse(JSON.stringify(attributes)) as FileAttributes;
}
