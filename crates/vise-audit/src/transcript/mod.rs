//! Plain-text tests of dialogs.
