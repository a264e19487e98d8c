"""The files of map layers, read and written without a change to what they hold."""
