"""From a labelled table to a fitted model. Start reading at `train.train_model`."""
